using Reach.Models;
using Reach.Work;

namespace Reach.Proofs.Linear;

/// <summary>One term of a rate: a summand times a state, or times 1 where the state is −1.</summary>
internal readonly record struct RateTerm(int Row, int State, Summand Summand);

/// <summary>
/// Writes each rate as a sum of <see cref="RateTerm"/>s that equals it all over the field's box, or says that it cannot.
/// Every rewrite is an identity of real arithmetic. Nodes without a state are expanded forward into sums of products of
/// atoms. Then each rate hands its weight down through the nodes that hold a state, which must be affine in it. Every node
/// in parameters alone is shown to be finite over the box, and every atom in time stays in some term, so the terms are
/// defined only where f is.
/// </summary>
internal sealed class AffineReader
{
    /// <summary>A higher power stays one atom.</summary>
    private const int MostPower = 6;

    /// <summary>About the bytes that a term takes, here and in the matrices that are made of it.</summary>
    private const int TermBytes = 256;

    private static readonly Summand[] One = [new(0, Fine.One)];

    private readonly Field field;
    private readonly Node[] nodes;
    private readonly Reads[] reads;
    private readonly TapeEvaluator evaluator;
    private readonly Summand[]?[] sums;
    private readonly Dictionary<int, Summand[]?> weights = [];
    private readonly PriorityQueue<int, int> waiting = new();

    private AffineReader(Field field, Reads[] reads)
    {
        (this.field, nodes, this.reads) = (field, field.Tape.Nodes, reads);
        sums = new Summand[]?[nodes.Length];
        evaluator = new(field.Tape);
    }

    [Flags]
    private enum Reads
    {
        Nothing = 0,
        Parameters = 1,
        Time = 2,
        States = 4,
    }

    public Products Products { get; } = new();

    /// <summary>The terms, by rising row.</summary>
    public List<RateTerm> Terms { get; } = [];

    /// <summary>Null where f is not read as affine, or its terms would take more than <paramref name="bytes"/>.</summary>
    public static AffineReader? Read(Field field, double bytes, Deadline deadline)
    {
        if (field.Tape.IsDiscrete || Classify(field) is not { } reads)
        {
            return null;
        }

        var reader = new AffineReader(field, reads);
        var isRead = reader.ExpandAll(deadline);
        for (var row = 0; isRead && row < field.States; row++)
        {
            deadline.Check();
            isRead = reader.ReadRate(row) && (double)reader.Terms.Count * TermBytes <= bytes;
        }

        return isRead ? reader : null;
    }

    /// <summary>What each node depends on, or null at the first that is not affine in the state.</summary>
    private static Reads[]? Classify(Field field)
    {
        var reads = new Reads[field.Tape.Nodes.Length];
        foreach (var index in field.Structure.RateCone)
        {
            var node = field.Tape.Nodes[index];
            reads[index] = node.Operation switch
            {
                Operation.Time or Operation.Undefined => Reads.Time,
                Operation.Input when node.A < field.States => Reads.States,
                Operation.Input when !field.Inputs[node.A].IsPoint => Reads.Parameters,
                _ => Reads.Nothing,
            };
            for (var k = 0; k < node.Operation.Arity(); k++)
            {
                reads[index] |= reads[node.Operand(k)];
            }

            var isAffine = reads[index] < Reads.States || node.Operation switch
            {
                Operation.Input or Operation.Add or Operation.Subtract or Operation.Negate => true,
                Operation.Multiply => reads[node.A] < Reads.States || reads[node.B] < Reads.States,
                Operation.Divide => reads[node.B] < Reads.States,
                Operation.Select => reads[node.A] is Reads.Time or Reads.Nothing,
                _ => false,
            };
            if (!isAffine)
            {
                return null;
            }
        }

        return reads;
    }

    private bool ExpandAll(Deadline deadline)
    {
        var steady = Array.FindAll(field.Structure.RateCone, index => reads[index] < Reads.Time);
        field.Inputs.CopyTo(evaluator.Inputs, 0);
        evaluator.Evaluate(steady);
        if (!Array.TrueForAll(steady, index => evaluator.Values[index].IsFinite))
        {
            return false;
        }

        foreach (var index in Array.FindAll(field.Structure.RateCone, index => reads[index] < Reads.States))
        {
            deadline.Check();
            sums[index] = reads[index] switch
            {
                Reads.Nothing => Expand(nodes[index]) is [{ Product: 0 }] sum ? sum : [new(0, Fine.Of(evaluator.Values[index]))],
                Reads.Parameters => Expand(nodes[index]) ?? Products.Of(new(index, AtomKind.Value, IsTimed: false)),
                Reads.Time => Products.Of(new(index, AtomKind.Value, IsTimed: true)),
                _ => Expand(nodes[index]),
            };
        }

        return true;
    }

    private Summand[]? Expand(Node node) => node.Operation switch
    {
        Operation.Add => Products.Add(sums[node.A], sums[node.B]),
        Operation.Subtract => Products.Add(sums[node.A], Products.Negate(sums[node.B])),
        Operation.Negate => Products.Negate(sums[node.A]),
        Operation.Multiply => Products.Multiply(sums[node.A], sums[node.B]),
        Operation.Divide => Products.Multiply(sums[node.A], Reciprocal(node.B)),
        Operation.WholePower when node.B is >= -MostPower and <= MostPower =>
            Enumerable.Repeat(node.B > 0 ? sums[node.A] : Reciprocal(node.A), Math.Abs(node.B))
                .Aggregate((Summand[]?)One, Products.Multiply),
        Operation.Select when reads[node.A] == Reads.Time => Products.Add(
            Products.Multiply(Gate(node.A, AtomKind.Above), sums[node.B]),
            Products.Multiply(Gate(node.A, AtomKind.NotAbove), sums[node.C])),
        _ => null,
    };

    private Summand[] Gate(int guard, AtomKind kind) => Products.Of(new(guard, kind, IsTimed: true));

    /// <summary>A divisor in parameters must not be 0 anywhere in the box, since its reciprocal may cancel.</summary>
    private Summand[]? Reciprocal(int index) => reads[index] switch
    {
        Reads.Nothing or Reads.Parameters when evaluator.Values[index].Contains(0) => null,
        Reads.Nothing or Reads.Parameters when sums[index] is [var only] => Products.Reciprocal(only),
        Reads.Parameters => Products.Of(new(index, AtomKind.Reciprocal, IsTimed: false)),
        Reads.Time => Products.Of(new(index, AtomKind.Reciprocal, IsTimed: true)),
        _ => null,
    };

    private bool ReadRate(int row)
    {
        Summand[]? forcing = [];
        Hand(field.Tape.Rates[row], One);
        while (waiting.TryDequeue(out var index, out _))
        {
            // Operands come before their users, so the latest node has all of its weight.
            weights.Remove(index, out var weight);
            if (weight is null)
            {
                return false;
            }

            if (reads[index] < Reads.States)
            {
                forcing = Products.Add(forcing, Products.Multiply(weight, sums[index]));
            }
            else if (nodes[index] is { Operation: Operation.Input, A: var state })
            {
                Terms.AddRange(weight.Select(summand => new RateTerm(row, state, summand)));
            }
            else
            {
                HandDown(nodes[index], weight);
            }
        }

        Terms.AddRange((forcing ?? []).Select(summand => new RateTerm(row, -1, summand)));
        return forcing is not null;
    }

    private void HandDown(Node node, Summand[] weight)
    {
        switch (node.Operation)
        {
            case Operation.Add or Operation.Subtract:
                Hand(node.A, weight);
                Hand(node.B, node.Operation == Operation.Add ? weight : Products.Negate(weight));
                break;
            case Operation.Negate:
                Hand(node.A, Products.Negate(weight));
                break;
            case Operation.Multiply:
                var (holder, factor) = reads[node.A] < Reads.States ? (node.B, node.A) : (node.A, node.B);
                Hand(holder, Products.Multiply(weight, sums[factor]));
                break;
            case Operation.Divide:
                Hand(node.A, Products.Multiply(weight, Reciprocal(node.B)));
                break;
            default:
                // A branch on time is c + gate × (b − c), so that the terms which both sides share lose their gate.
                var gated = Products.Multiply(weight, Gate(node.A, AtomKind.Above));
                Hand(node.B, gated);
                Hand(node.C, Products.Add(weight, Products.Negate(gated)));
                break;
        }
    }

    private void Hand(int index, Summand[]? weight)
    {
        if (weights.TryGetValue(index, out var held))
        {
            weights[index] = Products.Add(held, weight);
            return;
        }

        weights[index] = weight;
        waiting.Enqueue(index, -index);
    }
}
