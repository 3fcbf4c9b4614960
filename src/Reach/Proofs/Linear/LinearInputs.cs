using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Models;

namespace Reach.Proofs.Linear;

/// <summary>Finds the input, and the state, that a point of a projection stands for. It bounds nothing.</summary>
/// <remarks>Once its memory is used up, it names no new input.</remarks>
internal sealed class LinearInputs
{
    private readonly Columns columns;
    private readonly LinearPiece piece;
    private readonly Atom[] atoms;
    private readonly Lazy<(int Variable, int Input, int Sign)[]> leanings;

    // Many entries have the same summit. This is the last for each side.
    private readonly (double[] Point, double[] Input, double[]? State)?[] recent = new (double[], double[], double[]?)?[2];

    private double bytesLeft;

    public LinearInputs(Columns columns, double bytes)
    {
        (this.columns, piece, bytesLeft) = (columns, columns.Piece, bytes);
        atoms = [.. piece.Field.Curved, .. piece.Field.Straight];
        AreExact = Array.TrueForAll(atoms, IsParameter) && atoms.DistinctBy(atom => Tape.Nodes[atom.Node].A).Count() == atoms.Length;
        leanings = new(Leanings);
    }

    /// <summary>Whether every point stands for an input: each variable is a parameter of its own, or the reciprocal of one.</summary>
    public bool AreExact { get; }

    private Tape Tape => piece.Field.Field.Tape;

    /// <summary>The memory of one input and its state.</summary>
    public static double BytesOfOne(Field field) => (double)sizeof(double) * (field.Inputs.Length + field.States);

    /// <param name="point">The coordinates, without the time.</param>
    /// <param name="side">The coordinate of a pinned column.</param>
    public double[]? At(ReadOnlySpan<double> point, int side)
    {
        ref var last = ref recent[(side + 1) / 2];
        if (last is { } held && point.SequenceEqual(held.Point))
        {
            return held.Input;
        }

        bytesLeft -= BytesOfOne(piece.Field.Field);
        if (bytesLeft < 0)
        {
            return null;
        }

        var input = Array.ConvertAll(piece.Inputs, range => range.Middle);
        for (var k = 0; k < columns.Uncertain.Length; k++)
        {
            var i = columns.Uncertain[k];
            input[i] = piece.Inputs[i].At(((columns.IsPinned ? side : point[atoms.Length + k]) + 1) / 2);
        }

        foreach (var (variable, j, sign) in leanings.Value)
        {
            var range = variable < piece.Curved.Length ? piece.Curved[variable] : piece.Straight[variable - piece.Curved.Length];
            var isReciprocal = IsParameter(atoms[variable]) && atoms[variable].Kind == AtomKind.Reciprocal && Math.Abs(point[variable]) < 1;
            input[j] = isReciprocal
                ? piece.Inputs[j].Clamp(1 / range.At((point[variable] + 1) / 2))
                : piece.Inputs[j].At(((sign * point[variable]) + 1) / 2);
        }

        last = (point.ToArray(), input, null);
        return input;
    }

    /// <summary>The polynomials' values at a point. It serves the one instant that an enclosure shows.</summary>
    public double[]? StateAt(ReadOnlySpan<double> point, int side, ChebyshevBasis basis, Block state)
    {
        if (At(point, side) is null)
        {
            return null;
        }

        ref var last = ref recent[(side + 1) / 2];
        last = last!.Value with { State = last.Value.State ?? Evaluate(point, side, basis, state) };
        return last.Value.State!;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Evaluate(ReadOnlySpan<double> point, int side, ChebyshevBasis basis, Block state)
    {
        var stride = columns.Stride;
        var terms = new double[state.Width * Vector256<double>.Count];
        for (var member = 0; member < basis.Size; member++)
        {
            var (name, value) = (basis.Members[member], 1.0);
            for (int first = 0, end; first < name.Length; first = end)
            {
                end = Array.LastIndexOf(name, name[first]) + 1;
                value *= Math.Cos((end - first) * Math.Acos(Math.Clamp(point[name[first]], -1, 1)));
            }

            for (var column = 0; column < columns.Count; column++)
            {
                var coordinate = column == 0 ? 1 : column < columns.Free ? point[piece.Curved.Length + column - 1] : side;
                terms[(member * stride) + column] = value * coordinate;
            }
        }

        var values = new double[piece.States];
        for (var i = 0; i < values.Length; i++)
        {
            var row = state.Numbers(i);
            var sum = Vector256<double>.Zero;
            for (var j = 0; j < terms.Length; j += Vector256<double>.Count)
            {
                sum += Vector256.Create(terms, j) * Vector256.Create<double>(row[j..]);
            }

            values[i] = Vector256.Sum(sum);
        }

        return values;
    }

    private bool IsParameter(Atom atom) => Tape.Nodes[atom.Node].Operation == Operation.Input;

    /// <summary>For each parameter with width, a variable that reads it, and whether that rises with it.</summary>
    private (int Variable, int Input, int Sign)[] Leanings() => [..
        from variable in Enumerable.Range(0, atoms.Length)
        orderby IsParameter(atoms[variable]), atoms[variable].Kind descending
        from j in piece.Field.ParametersOf(atoms[variable])
        select (variable, j, Leaning(variable, j))];

    private int Leaning(int variable, int j)
    {
        if (IsParameter(atoms[variable]))
        {
            return atoms[variable].Kind == AtomKind.Value ? 1 : -1;
        }

        double ValueAt(double value) => piece.Field.Ranges([.. piece.Inputs[..j], value, .. piece.Inputs[(j + 1)..]])[variable].Middle;
        return ValueAt(piece.Inputs[j].Hi) >= ValueAt(piece.Inputs[j].Lo) ? 1 : -1;
    }
}
