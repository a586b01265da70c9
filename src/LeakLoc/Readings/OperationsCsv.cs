using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>Reads and writes what people did, in the columns <c>action,id,from,to,flow</c>.</summary>
public static class OperationsCsv
{
    private const long MostBytes = 64 << 20;
    private const int MostErrors = 20;

    private static readonly string[] Columns = ["action", "id", "from", "to", "flow"];

    /// <summary>Reads a text file or a workbook. <see cref="ReadingSet.With"/> then gives the operations to some readings.</summary>
    /// <param name="path">The file. It may have a header and no rows.</param>
    /// <param name="network">The model whose elements it names.</param>
    /// <param name="options">Its units, encoding, date format and time zone apply.</param>
    /// <exception cref="InputException">The file cannot be used, or names an element that the network lacks.</exception>
    public static ImmutableArray<Operation> Read(string path, Network network, ReadingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        options ??= new ReadingOptions();
        var (operations, errors, hasHeader) = (new List<Operation>(), new List<InputError>(), false);
        foreach (var source in TableSource.InFile(path, MostBytes, CancellationToken.None))
        {
            using var input = source.Open(options.Encoding, MostBytes);
            if (input.Sample.FirstOrDefault(row => IndexOf(row, "action") >= 0 && IndexOf(row, "id") >= 0) is { } header)
            {
                hasHeader = true;
                new Table(input, header, network, options).ReadInto(operations, errors);
            }
        }

        return errors.Count > 0 ? throw new InputException(errors)
            : hasHeader ? [.. operations]
            : throw new InputException(path, 0, "The file has no columns 'action' and 'id'.", "Give it the header action,id,from,to,flow.");
    }

    /// <summary>Writes operations so that they read back. The writer is left open.</summary>
    public static void Write(TextWriter writer, IEnumerable<Operation> operations, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(operations);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row([.. Columns[..^1], CsvOutput.Header(Columns[^1], units.Flow)]);
        foreach (var each in operations)
        {
            csv.Text(Word(each.Kind)).Text(each.Id).Text(each.From?.ToString()).Text(each.To?.ToString());
            csv.Number(each.Flow / units.Flow.Size).EndRow();
        }
    }

    internal static string Word(OperationKind kind) => kind.ToString().ToLowerInvariant();

    private static int IndexOf(TextRow header, string column) =>
        Array.FindIndex(header.Cells, cell => Vocabulary.Key(Vocabulary.SplitBracket(cell).Name) == column);

    private sealed class Table(CsvInput input, TextRow header, Network network, ReadingOptions options)
    {
        private readonly SpanCells _spans = new(input, options);
        private readonly UnitSystem _units = options.Units ?? network.Units;

        public void ReadInto(List<Operation> operations, List<InputError> errors)
        {
            // A column of times under another name would leave every operation holding for ever.
            if (Array.Find(["from", "to"], column => IndexOf(header, column) < 0) is { } missing)
            {
                throw new InputException(
                    input.Path, header.Line, $"The file has no column '{missing}'.", "Give it the header action,id,from,to,flow.");
            }

            while (errors.Count < MostErrors && input.Read())
            {
                try
                {
                    var row = input.Row();
                    operations.AddRange(
                        row.Line > header.Line && !row.IsComment && !row.Cells.SequenceEqual(header.Cells) ? [Read(row)] : []);
                }
                catch (InputException fault)
                {
                    errors.AddRange(fault.Errors);
                }
            }
        }

        private Operation Read(TextRow row)
        {
            if (row.Cells.Length > header.Cells.Length)
            {
                throw input.Error(
                    "This row has more cells than the header.",
                    "Put quotation marks around text that holds the separator, and use a decimal point.");
            }

            var kind = KindOf(Cell(row, "action"));
            var (from, to) = _spans.Read(Cell(row, "from"), Cell(row, "to"));
            if (kind == OperationKind.Mended && (from is null || to is not null))
            {
                throw input.Error("A repair has one time.", "Give the time at which the leak stopped as 'from', and leave 'to' empty.");
            }

            return new Operation(kind, IdOf(kind, Cell(row, "id")))
            {
                From = from,
                To = to,
                Flow = FlowOf(kind, Cell(row, "flow")),
                Origin = (input.Path, input.Line),
            };
        }

        private string Cell(TextRow row, string column) => row[IndexOf(header, column)];

        private OperationKind KindOf(string text)
        {
            string[] words = [.. Enum.GetValues<OperationKind>().Select(Word)];
            string key = Vocabulary.Key(
                text) switch
            { "close" or "closed" => "shut", "opened" => "open", "repaired" => "mended", var own => own };
            return Array.IndexOf(words, key) is >= 0 and int index ? (OperationKind)index : throw input.Error(
                $"{CsvInput.Quote(text)} is not an action.", $"{Wording.Suggest(text, words)}Use one of {string.Join(", ", words)}.");
        }

        // Sensors and alarms are known only beside the readings.
        private string IdOf(OperationKind kind, string text)
        {
            if ((kind == OperationKind.Ignore && text.Length > 0) || (kind == OperationKind.Mended && Operation.NamesAlarm(text)))
            {
                return text;
            }

            var (noun, ids) = kind switch
            {
                OperationKind.Draw => ("junction", network.Nodes.OfType<Junction>().Select(node => node.Id)),
                OperationKind.Mended => ("pipe", network.Links.OfType<Pipe>().Select(link => link.Id)),
                OperationKind.Ignore => ("sensor", []),
                _ => ("link", network.Links.Select(link => link.Id)),
            };
            string[] alike = [.. ids.Where(id => id.Equals(text, StringComparison.OrdinalIgnoreCase))];
            return alike.Contains(text) ? text : alike is [var only] ? only : throw input.Error(
                $"The network has no {noun} {CsvInput.Quote(text)}.",
                $"{Wording.Suggest(text, ids)}'{Word(kind)}' takes a "
                + $"{noun}{(kind >= OperationKind.Mended ? ", or an alarm such as 'alarm 2'" : "")}.");
        }

        private double? FlowOf(OperationKind kind, string text)
        {
            var unit = _units.Flow;
            string stated = Vocabulary.SplitBracket(Cell(header, "flow")).Bracket;
            return Vocabulary.IsMissing(text) ? null
                : kind != OperationKind.Draw ? throw input.Error($"'{Word(kind)}' has no flow.", "Leave 'flow' empty, or use 'draw'.")
                : stated.Length > 0 && !(Unit.TryParse(stated, out unit) && unit.Dimension == Dimension.Flow)
                    ? throw input.Error($"The flows are given in {CsvInput.Quote(stated)}, which is no flow.", "Use a unit such as L/s.")
                : NumberText.TryParse(text, out double flow) && flow > 0 && double.IsFinite(flow) ? unit.ToSi(flow)
                : Quantity.TryParse(text.Replace(',', '.'), unit, _units, out flow, out _) && flow > 0 ? flow
                : throw input.Error($"The flow is {CsvInput.Quote(text)}.", $"Give a number above zero in {unit}, or leave it empty.");
        }
    }
}
