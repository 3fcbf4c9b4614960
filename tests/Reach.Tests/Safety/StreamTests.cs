using System.Text;
using System.Text.Json.Nodes;

namespace Reach.Tests.Safety;

public class StreamTests
{
    private static readonly ReachProblem Problem = new(Rod.Model, [.. Enumerable.Repeat(new Interval(0, 0.1), Rod.Cells)], [(1, 2)], 0.1);

    [Fact]
    public void JsonIsStreamedInSmallParts()
    {
        var (result, tube, verdict) = (Problem.Solve(), Problem.Tube(20), Problem.Verify(Region.AtLeast(0, 0.2)));
        (string Text, Action<Stream> Write)[] documents =
            [(result.ToJson(), result.WriteJson), (tube.ToJson(), tube.WriteJson), (verdict.ToJson(), verdict.WriteJson)];
        foreach (var (text, write) in documents)
        {
            using var stream = new Meter();
            write(stream);
            Assert.Equal(text, Encoding.UTF8.GetString(stream.ToArray()));
            Assert.InRange(stream.Largest, 1, 20_000);
            Assert.True(stream.CanWrite);
        }
    }

    [Fact]
    public void WitnessesMayBeLeftOut()
    {
        var (result, verdict, brief) = (Problem.Solve(), Problem.Verify(Region.AtLeast(0, 0.2)), new JsonSettings { Witnesses = false });
        Assert.Equal(Without(result.ToJson(), "lowest", "highest"), Without(result.ToJson(brief)));
        Assert.Equal(Without(verdict.ToJson(), "closest", "counterexample"), Without(verdict.ToJson(brief)));
    }

    private static string Without(string json, params string[] members)
    {
        var root = JsonNode.Parse(json);
        Assert.All(members, member => Assert.NotNull(root[member]));
        Array.ForEach(members, member => root[member] = null);
        return root.ToJsonString();
    }

    private sealed class Meter : MemoryStream
    {
        public int Largest { get; private set; }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            Largest = Max(Largest, buffer.Length);
            base.Write(buffer);
        }
    }
}
