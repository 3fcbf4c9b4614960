using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis.CSharp;

namespace Reach.Generators.Emit;

/// <summary>Indented C# text.</summary>
internal sealed class CodeWriter
{
    private readonly StringBuilder text = new();
    private int depth;
    private bool isAtBlockStart = true;

    /// <summary>A literal that reads back as the same double.</summary>
    public static string Literal(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
        {
            return double.IsNaN(value) ? "double.NaN" : value > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity";
        }

        // .NET Framework's round-trip format sometimes does not, and drops the sign of zero.
        var size = Math.Abs(value);
        var digits = size.ToString("R", CultureInfo.InvariantCulture);
        digits = double.Parse(digits, CultureInfo.InvariantCulture) == size ? digits : size.ToString("G17", CultureInfo.InvariantCulture);
        return (BitConverter.DoubleToInt64Bits(value) < 0 ? "-" : "") + (digits.All(char.IsDigit) ? digits + ".0" : digits);
    }

    /// <summary>An integer literal, whatever minus sign the culture has.</summary>
    public static string Literal(long value) => value.ToString(CultureInfo.InvariantCulture);

    public static string Literal(string value) => SymbolDisplay.FormatLiteral(value, quote: true);

    public static string Identifier(string name) => SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    public void Line(string line)
    {
        text.Append(' ', 4 * depth).Append(line).Append('\n');
        isAtBlockStart = false;
    }

    /// <summary>Another writer's text, at this one's depth.</summary>
    public void Lines(string lines)
    {
        foreach (var line in lines.TrimEnd('\n').Split('\n'))
        {
            text.Append(' ', line.Length > 0 ? 4 * depth : 0).Append(line).Append('\n');
        }

        isAtBlockStart = false;
    }

    /// <summary>A blank line, unless a block has just opened.</summary>
    public void Gap()
    {
        if (!isAtBlockStart)
        {
            text.Append('\n');
        }

        isAtBlockStart = true;
    }

    public void Open(string header, string bracket = "{")
    {
        Line(header);
        Line(bracket);
        depth++;
        isAtBlockStart = true;
    }

    public void Close(string bracket = "}")
    {
        depth--;
        Line(bracket);
    }

    public override string ToString() => text.ToString();
}
