using System.CommandLine.Parsing;
using LeakLoc.Input;

namespace LeakLoc.Cli;

/// <summary>Reads the arguments that <c>@FILE</c> stands for.</summary>
/// <remarks>The parser's own reader throws on a folder, and never returns from a file that names itself.</remarks>
internal static class ResponseFiles
{
    // Far more than any list of arguments, and little enough to stop at once on a data file or a device.
    private const int MostCharacters = 4_000_000;

    // Files that each name the next one twice would otherwise be read for ever.
    private const int MostFiles = 1000;

    /// <summary>The words of a file, with those of the files that it names.</summary>
    /// <exception cref="UsageException">A file cannot be read, or names itself.</exception>
    public static List<string> Expand(string path)
    {
        List<string> words = [];
        int files = 0;
        Add(path, within: []);
        return words;

        void Add(string file, string[] within)
        {
            if (within.Contains(file))
            {
                throw new UsageException($"The response file '{file}' names itself, directly or through another. Remove that '@{file}'.");
            }

            if (++files > MostFiles)
            {
                throw new UsageException($"'{path}' names more than {Wording.Count(MostFiles, "response file")}. Join them into one.");
            }

            foreach (string word in WordsOf(file))
            {
                if (word is ['@', _, ..])
                {
                    Add(word[1..], [.. within, file]);
                }
                else
                {
                    words.Add(word);
                }
            }
        }
    }

    private static IEnumerable<string> WordsOf(string path) =>
        Read(path).Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Where(line => !line.StartsWith('#'))
            .SelectMany(CommandLineParser.SplitCommandLine);

    private static string Read(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            char[] chars = GC.AllocateUninitializedArray<char>(MostCharacters + 1);
            var text = chars.AsSpan(0, reader.ReadBlock(chars));
            return text.Length <= MostCharacters && !text.Contains('\0')
                ? text.ToString()
                : throw new UsageException($"'{path}' is not a list of arguments. After '@', name a text file that holds them.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "is a folder" : File.Exists(path) ? "cannot be read" : "does not exist";
            throw new UsageException(
                $"The response file '{path}' {cause}. After '@', name a text file of arguments; "
                + "if the '@' is part of a name, put './' before it.");
        }
    }
}
