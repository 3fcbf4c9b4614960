using Reach.Generators.Tests.Support;

namespace Reach.Generators.Tests;

public class TableTests
{
    [Theory]
    [InlineData("public static readonly double[] T = [1, 2];", "T[0]", "T[0] = -1; T[1] = -2;")]
    [InlineData("static readonly double[] T = [1, 2];", "T[0]", "T[1] = 3;")]
    [InlineData("static int[,] T { get; } = { { 1, 2 } };", "T[0, 1]", "T[0, 1]++;")]
    [InlineData("public static readonly double[][] T = [[1], [0]];", "T[1].Length", "T[1] = [0, 0];")]
    [InlineData("public static readonly List<double> T = [1];", "T.Count", "T.Add(0);")]
    [InlineData("public static readonly (bool On, double Gain)[] T = [(true, 2)];", "T[0].On ? T[0].Gain : 0", "T[0].On = false;")]
    [InlineData("public record R(double Gain); public static readonly R[] T = [new(2)];", "T[0].Gain", "T[0] = new(3);")]
    [InlineData("public class C { readonly double[] v = [1]; public ref double V => ref v[0]; } public static readonly C T = new();", "T.V", "T.V = 2;")]
    [InlineData("public class C(double[] v) { public ref double V => ref v[0]; } public static readonly C T = new([1]);", "T.V", "T.V = 2;")]
    [InlineData("public static readonly Dictionary<string, double> T = new() { { \"k\", 2 } };", "T[\"k\"]", "T[\"k\"] = 3;")]
    public void AChangeAtRunTimeIsNoticed(string table, string read, string change)
    {
        var project = new Project(
            $"namespace Some; static class Data {{ {table} public static double Read() => {read}; public static void Change() {{ {change} }} }}",
            Project.ModelWith("dx.Fill(Some.Data.Read());"));
        Assert.Null(project.Model().ChangedTable);

        project.Type("Data").GetMethod("Change").Invoke(null, null);
        Assert.Equal("Data.T", project.Model().ChangedTable);
    }
}
