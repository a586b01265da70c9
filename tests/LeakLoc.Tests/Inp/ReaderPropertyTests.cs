using System.Globalization;
using CsCheck;
using LeakLoc.Inp;
using LeakLoc.Input;

namespace LeakLoc.Tests.Inp;

public class ReaderPropertyTests
{
    // CsCheck's own seed fixes only its first case, so the generator is driven from one fixed stream.
    private const ulong Seed = 20;

    private static readonly string[] OddTokens =
    [
        "", "\n", "0", "-1", "-0", "1e30", "-1e30", "1e-30", "1e-320", "1e400", "NaN", "Infinity", "1,5", ":", "1:",
            "1:2:3:4", ".", "-", "*",
        "\"", "\"\"", "\"a b\"", ";", "[", "]", "[]", "[END]", "\0", "\u00A0", "\uD800", "PM", "DISABLED", "ACTIVE", "CV", "MULTIPLY",
    ];

    [Fact]
    public void Mutated_text_gives_a_network_or_an_input_error()
    {
        string[] tokens = SmallInp.Text(SmallInp.Everything).Replace("\n", " \n ", StringComparison.Ordinal).Split(' ');
        string[] pool = [.. OddTokens, .. OddTokens, .. tokens.Distinct()];
        var edits = Gen.Select(Gen.Int[0, tokens.Length - 1], Gen.Int[0, pool.Length - 1].Select(i => pool[i]), Gen.Int[0, 9]);
        int read = 0, refused = 0;
        foreach (var mutation in Cases(edits.Array[1, 4], 10_000))
        {
            string[] mutant = [.. tokens];
            foreach (var (at, token, how) in mutation)
            {
                mutant[at] = how switch { 0 => mutant[at] + token, 1 or 2 => $"{mutant[at]} {token}", _ => token };
            }

            string text = string.Join(' ', mutant);
            var error = Record.Exception(() => InpReader.Parse(text));
            Assert.True(error is null or InputException { Errors.Count: > 0 }, error is null or InputException ? null : $"{error}\n{text}");
            _ = error is null ? read++ : refused++;
        }

        Math.Min(read, refused).Should().BeGreaterThan(500, "both outcomes must be exercised");
    }

    [Fact]
    public void A_file_cut_off_anywhere_gives_a_network_or_an_input_error()
    {
        string text = SmallInp.Text(SmallInp.Everything);

        Enumerable.Range(0, text.Length).Select(length => Record.Exception(() => InpReader.Parse(text[..length])))
            .Should().OnlyContain(error => error == null || error is InputException);
    }

    [Fact]
    public void Numbers_are_read_to_the_same_bits_as_the_runtime_reads_them()
    {
        foreach (var (value, decimals) in Cases(Gen.Select(Gen.Double[-1e7, 1e7], Gen.Int[0, 12]), 20_000))
        {
            string text = value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

            Assert.True(Numbers.TryParse(text, out double read));
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), read);
        }
    }

    // German has a decimal comma, and Turkish does not take "i" for a small "I".
    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void The_culture_changes_neither_the_network_nor_its_warnings(string culture)
    {
        static string Read()
        {
            var network = SmallInp.Parse("viscosity 1,25|[time]|[pipe]|" + SmallInp.Everything);
            return network.Fingerprint() + string.Concat(network.Warnings);
        }

        SmallInp.InCulture(culture, Read).Should().Be(SmallInp.InCulture("", Read));
    }

    private static IEnumerable<T> Cases<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, Seed);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _));
    }
}
