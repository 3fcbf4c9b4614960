using Reach.Generators.Symbolics;

namespace Reach.Generators.Emit;

/// <summary>A node, and the entry of a kernel's output span that it goes to.</summary>
internal readonly record struct KernelResult(string Span, int Index, Node Node);

/// <summary>What one method of a kernel does, in order: compute a node or, where a target is given, store it.</summary>
internal sealed class KernelPart
{
    public List<(Node Node, string? Target)> Steps { get; } = [];

    /// <summary>The scratch entries that hold what earlier parts computed.</summary>
    public Dictionary<Node, int> Received { get; } = [];
}

/// <summary>Orders a kernel's nodes, and cuts them into parts that are short enough for the JIT to optimise.</summary>
internal sealed class KernelPlan
{
    /// <summary>The JIT stops inlining at 512 locals and optimising at 2,000, and its time grows faster than a method's length.</summary>
    private const int PartLength = 160;

    /// <summary>Up to this many steps stay in one method, which saves the calls and the scratch.</summary>
    private const int UncutLength = 400;

    private readonly bool foldsConstants;

    public KernelPlan(IReadOnlyList<KernelResult> results, bool foldsConstants)
    {
        this.foldsConstants = foldsConstants;
        var targets = results.ToLookup(result => result.Node, result => $"{result.Span}[{result.Index}]");
        var steps = new List<(Node Node, string? Target)>();
        foreach (var node in Traversal.PostOrder(results.Select(result => result.Node), IsLeaf))
        {
            if (!IsLeaf(node))
            {
                steps.Add((node, null));
            }

            steps.AddRange(targets[node].Select(target => (node, (string?)target)));
        }

        var length = steps.Count <= UncutLength ? UncutLength : PartLength;
        for (var start = 0; start < steps.Count; start += length)
        {
            Parts.Add(new KernelPart());
            Parts[^1].Steps.AddRange(steps.GetRange(start, Math.Min(length, steps.Count - start)));
        }

        PassThroughScratch();
    }

    public List<KernelPart> Parts { get; } = [];

    public int ScratchLength { get; private set; }

    /// <summary>Whether any part can write the node down without computing it.</summary>
    public bool IsLeaf(Node node) => node.Operands.Length == 0 || (foldsConstants && node.IsConstant);

    public static Node[] Needs((Node Node, string? Target) step) => step.Target is null ? step.Node.Operands : [step.Node];

    private void PassThroughScratch()
    {
        var lastUse = new Dictionary<Node, KernelPart>();
        foreach (var part in Parts)
        {
            foreach (var node in part.Steps.SelectMany(Needs))
            {
                lastUse[node] = part;
            }
        }

        var slots = new Dictionary<Node, int>();
        var free = new Stack<int>();
        foreach (var part in Parts)
        {
            foreach (var node in part.Steps.SelectMany(Needs).Where(slots.ContainsKey))
            {
                part.Received[node] = slots[node];
            }

            foreach (var (node, _) in part.Steps.Where(step => step.Target is null && lastUse[step.Node] != part).ToList())
            {
                slots[node] = free.Count > 0 ? free.Pop() : ScratchLength++;
                part.Steps.Add((node, $"scratch[{slots[node]}]"));
            }

            // An entry is free only after the part that last reads it.
            foreach (var received in part.Received.Where(received => lastUse[received.Key] == part))
            {
                free.Push(received.Value);
            }
        }
    }
}
