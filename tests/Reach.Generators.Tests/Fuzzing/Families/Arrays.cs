using Reach.Generators.Tests.Fuzzing.Derivation;

namespace Reach.Generators.Tests.Fuzzing.Families;

/// <summary>Arrays, spans and memory, which alias each other. Each has three entries, so that an index is in range.</summary>
internal sealed class Arrays : Family
{
    public Arrays()
    {
        Sort("array", digest: "Digest($v)");
        Declarations("array", Access.Var, "double[] $v = #array;");
        Leaves("array", Often, "new double[] { #real, #real, #real }", "@!array");
        Leaves("array", "(new double[3])");
        Rules("array", "#view.ToArray()", "((double[])#array.Clone())", "(#bool ? #array : #array)", "#array[..]", "(@=array = #array)");
        Rules("array", "((double[])[#real, .. #view[1..]])", "((double[])[.. @!array<as a>[..2], $a[0]++])", "#jagged[#index]");
        Rules("place", Often, "@!array[#index]", "@!span[#index]");
        Rules("place", "@!array[^(#index + 1)]", "@!span[^1]", "@!grid[#index, #count % 2]", "@!jagged[#index][#index]");
        Rules("place", "@!memory.Span[1]");
        Rules("real", Often, "#array[#index]", "#view[#index]");
        Rules("real", "Digest(#view[(#count % 2)..^1])", "Digest(#view.Slice(#count))", "Digest(#array[#count..])", "(1.0 * #view.Length)");
        Rules("real", "(@=array<as a>[#index] += ($a = #array)[0])", "#array[new Index(#count % 3 + 1, fromEnd: true)]");
        Rules("tick", "Array.IndexOf(#array, #real)", "#view.IndexOf(#number)", "Array.BinarySearch([0.5, 2, 4.5], #time)");
        Rules("tick", "((ReadOnlySpan<int>)[1, 1, 1, 4]).BinarySearch(#tick)", "Array.IndexOf([2, 0, 2], #tick)");
        Rules("tick", Rare, "Array.IndexOf([2, 0, 2], #tick, 1)", "Array.IndexOf((Array)new long[] { 1, 2 }, #count)");
        Rules("bool", "#view.Contains(#number)", "#view.TryCopyTo(@!span[#count..])", "#view[#count..].IsEmpty");
        Rules("bool", Rare, "(#array == #array)");
        Rules(
            "statement",
            "Array.Reverse(@!array);", "Array.Reverse(@!array, 1, 2);", "Array.Sort(@!array);", "Array.Clear(@!array);",
            "Array.Clear(@!array, #count % 2, 2);", "Array.Fill(@!array, #real);", "Array.Fill(@!array, #real, 1, #count % 3);",
            "Array.Copy(#array, @!array, #count);", "Array.Copy(@!array<as a>, 0, $a, 1, 2);", "#array.CopyTo(@!array, 0);",
            "@=array = #array;", "foreach (var $e in @!array<as a>) $a[#index] += $e;");
        Rules("statement", Rare, "Array.Sort(#array<constant>, @!array);", "Array.Sort(@!array, 1, 2);");
        Spans();
        Ranks();
    }

    public override string SharedCode => """
        static partial class Shared
        {
            public static double Digest(ReadOnlySpan<double> entries)
            {
                var sum = 0.0;
                foreach (var entry in entries) sum = 0.7 * sum + entry + 1;
                return sum;
            }
        }
        """;

    private void Spans()
    {
        Sort("span", digest: "Digest($v)");
        Declarations("span", Access.In, "Span<double> $v = @!array;", "var $v = @!array.AsSpan(0, 3);", "var $v = @!memory.Span;");
        Declarations("span", Access.In, "Span<double> $v = stackalloc double[] { #real, #real, 1 };");
        Declarations("span", Access.In, "Span<double> $v = [#real, 2, #real];");
        Declarations("span", Access.In, "Span<double> $v = stackalloc double[3];", "var $v = new double[5].AsSpan(1..^1);");
        Sort("memory", digest: "Digest($v.Span)");
        Declarations("memory", Access.Var, "Memory<double> $v = #array;", "var $v = @!array.AsMemory();");
        Declarations("memory", Access.Var, "Memory<double> $v = new(#array, 0, 3);");
        Sort("view");
        Leaves("view", "@view", "((ReadOnlySpan<double>)@span)", "new ReadOnlySpan<double>(#array)");
        Rules("view", "((ReadOnlyMemory<double>)@memory).Span", "((ReadOnlySpan<double>)[#real, #real, #real])", "(#bool ? #view : #view)");
        Rules(
            "statement",
            "@!span.Clear();", "@!span[#count..].Fill(#real);", "@!span.Reverse();", "@!span.Slice(1, 2).Reverse();", "@!span.Sort();",
            "#view.CopyTo(@!span);", "@!span<as s>[..2].CopyTo($s[1..]);", "@!span<as s>[1..].CopyTo($s);", "#array.CopyTo(@!span);",
            "@memory.Slice(1).CopyTo(@!memory);", "foreach (var $e in #view) { #block<loop, $e:real> }");
    }

    private void Ranks()
    {
        Sort("grid", digest: "($v[0, 1] + 2 * $v[1, 0] + 3 * $v[2, 1] + $v[0, 0] + 4 * $v[1, 1] + 5 * $v[2, 0])");
        Declarations("grid", Access.Var, "var $v = #grid;");
        Leaves("grid", "new double[,] { { #real, 1 }, { #real, 2 }, { 3, #real } }", "(new double[3, 2])", "@!grid");
        Rules("grid", "((double[,])#grid.Clone())");
        Sort("jagged", digest: "(Digest($v[0]) + 2 * Digest($v[1]) + 3 * Digest($v[2]))");
        Declarations("jagged", Access.Var, "var $v = #jagged;");
        Leaves("jagged", "new[] { #array, #array, #array }", "@!jagged");
        Rules("jagged", "((double[][])#jagged.Clone())", "Enumerable.Repeat(#array, 3).ToArray()");
        Rules("real", "#grid[#index, #index % 2]", "(1.0 * #grid.GetLength(#count % 2))", "(1.0 * #grid.Length)");
        Rules("real", "new double[,,] { { { #real, 1 } }, { { 2, #real } } }[#index % 2, 0, #index % 2]");
        Rules(
            "statement",
            "foreach (var $e in #grid) { #block<loop, $e:real> }", "Array.Clear(@!grid, 1, #count);", "Array.Copy(#grid, @!grid, #count);",
            "@!jagged[#index] = #array;", "Array.Reverse(@!jagged);");
    }
}
