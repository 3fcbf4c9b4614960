namespace Reach.Models;

/// <summary>Where a tape jumps in time: at its floors, and at its branches whose guards read no input.</summary>
internal sealed class TimeJumps
{
    private readonly Tape tape;

    public TimeJumps(Tape tape)
    {
        this.tape = tape;
        ReadsInputs = tape.Dependents(leaf => leaf.Operation == Operation.Input);
        Nodes = [.. Enumerable.Range(0, tape.Nodes.Length).Where(index => IsJump(tape.Nodes[index]))];
        IsFragile = new bool[tape.Nodes.Length];
        FeedsFragile = new bool[tape.Nodes.Length];
        FeedsJump = new bool[tape.Nodes.Length];
        if (Nodes.Length > 0)
        {
            FindFragile();
            Array.ForEach(tape.Cone(Nodes.Select(index => tape.Nodes[index].A)), index => FeedsJump[index] = true);
        }
    }

    /// <summary>The floors, and the branches on time.</summary>
    public int[] Nodes { get; }

    /// <summary>Whether each node depends on a state or a parameter.</summary>
    public bool[] ReadsInputs { get; }

    /// <summary>Marks the nodes that may have a value on both sides of a jump and none between them, as 1 / s where s is ±1.</summary>
    public bool[] IsFragile { get; }

    /// <summary>Marks the nodes on which it depends whether a fragile one has a value.</summary>
    public bool[] FeedsFragile { get; }

    /// <summary>Marks the nodes that decide where some jump is.</summary>
    public bool[] FeedsJump { get; }

    /// <summary>Whether it was found for this very tape.</summary>
    public bool IsOf(Tape other) => ReferenceEquals(tape, other);

    /// <summary>Given the nodes' ranges, marks those that may jump within them. Returns false, and marks nothing, if none does.</summary>
    public bool MarkJumping(ReadOnlySpan<Interval> values, Span<bool> marks)
    {
        var isAnyOpen = false;
        foreach (var index in Nodes)
        {
            isAnyOpen |= IsOpen(index, values);
        }

        for (var index = 0; isAnyOpen && index < marks.Length; index++)
        {
            marks[index] = (IsJump(tape.Nodes[index]) && IsOpen(index, values)) || ReadsAny(tape.Nodes[index], marks);
        }

        return isAnyOpen;
    }

    private static bool ReadsAny(Node node, ReadOnlySpan<bool> marks) => node.Operation.Arity() is > 0 and var arity
        && (marks[node.A] || (arity > 1 && marks[node.B]) || (arity > 2 && marks[node.C]));

    /// <summary>The operands that can take a node out of its domain.</summary>
    private static int[] Critical(Node node) => node.Operation switch
    {
        Operation.Divide or Operation.Ratio => [node.B],
        Operation.Pow or Operation.Atan2 => [node.A, node.B],
        Operation.WholePower when node.B < 0 => [node.A],
        Operation.Log or Operation.Logrel or Operation.Tan or Operation.Atanh => [node.A],
        _ when IntervalOperations.ClosedDomain(node.Operation) is not null => [node.A],
        _ => [],
    };

    private bool IsJump(Node node) => node.Operation is Operation.Floor or Operation.Select && !ReadsInputs[node.A];

    private bool IsOpen(int jump, ReadOnlySpan<Interval> values) => tape.Nodes[jump].Operation == Operation.Floor
        ? !values[jump].IsPoint
        : values[tape.Nodes[jump].A] is { Lo: <= 0, Hi: > 0 };

    /// <summary>A node is fragile if a critical operand follows a jump, and plain intervals cannot keep that in the domain.</summary>
    private void FindFragile()
    {
        var follows = new bool[tape.Nodes.Length];
        var ranges = new Interval[tape.Nodes.Length];
        List<int> roots = [];
        foreach (var (index, node) in tape.Nodes.Index())
        {
            follows[index] = IsJump(node) || ReadsAny(node, follows);
            var range = node.Operation == Operation.Constant ? tape.Constants[node.A]
                : node.Operation.Arity() == 0 ? Interval.Entire
                : IntervalOperations.Apply(node, ranges);
            ranges[index] = range.IsDefined ? range : Interval.Entire;
            IsFragile[index] = !range.IsDefined && Array.Exists(Critical(node), operand => follows[operand]);
            roots.AddRange(IsFragile[index] ? Critical(node) : []);
        }

        Array.ForEach(tape.Cone(roots), index => FeedsFragile[index] = true);
    }
}
