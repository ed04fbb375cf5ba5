using System.Globalization;
using System.Net;
using Mlmc.Reading.Cells;

namespace Mlmc.Reports;

/// <summary>Keeps users' text as text, wherever it is written.</summary>
internal static class Quoted
{
    /// <summary>Control characters could drive a terminal, and format characters could reorder a line.</summary>
    public static string ForTerminal(string text) => string.Concat(text.Select(letter =>
        char.IsControl(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.Format
            ? $"\\u{(int)letter:x4}"
            : letter.ToString()));

    public static string ForHtml(string text) => WebUtility.HtmlEncode(ForTerminal(text));

    public static string ForCsv(string text) => CsvText.Cell(ForTerminal(text));

    public static string ForLatex(string text) => string.Concat(ForTerminal(text).Select(letter => letter switch
    {
        '%' or '&' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' or '>' or '|' => $"${letter}$",
        _ => letter.ToString(),
    }));

    /// <summary>A command for the user to paste: into the Command Prompt on Windows, and into a POSIX shell elsewhere.</summary>
    public static string ForPrompt(params IEnumerable<string> words) =>
        OperatingSystem.IsWindows() ? Workers.CommandPrompt.Line(words) : ForShell(words);

    /// <summary>A command that a POSIX shell splits back into these words.</summary>
    public static string ForShell(params IEnumerable<string> words) => string.Join(' ', words.Select(word =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./=,:+".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));
}
