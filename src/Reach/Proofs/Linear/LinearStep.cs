using System.Runtime.CompilerServices;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Reach.Proofs.Linear;

/// <summary>Bounds on the norms of the parts of a step's defect, each integrated over the step.</summary>
/// <param name="InTime">From the polynomial's and the sources' end in τ, and from a guess's misfit.</param>
/// <param name="Leak">From the terms in the parameters that the basis does not hold.</param>
/// <param name="Rounding">From rounding, and from the coefficients' radii.</param>
internal readonly record struct Defect(double InTime, double Leak, double Rounding);

/// <summary>
/// A polynomial P = Σ Xₖ τᵏ over a step of length h, with a bound on how far it is from solving the equation. Let F be the
/// <see cref="LinearMap"/>, and Yₖ₊₁ = h F(Xₖ) / (k + 1). Then dP/dτ − h f(P) = Σ (k + 1) (Xₖ₊₁ − Yₖ₊₁) τᵏ, where the X past the
/// last order is 0. Its magnitude integrates to at most Σ |Xₖ₊₁ − Yₖ₊₁|. In a Taylor series each X is the computed Y, so what
/// is left is the last Y and the errors of computing them. Any other guess adds its distance from each Y, and from the state.
/// </summary>
/// <remarks>
/// The norm of a sum of integrals may be less than the integral of the norm, where states err at different times. So parts
/// that follow different powers of τ, or that fall at different ends of the step, each have their norm taken apart.
/// </remarks>
internal sealed unsafe class LinearStep : IDisposable
{
    private readonly Arena arena = new();
    private readonly ErrorNorm norm;
    private readonly Forcing forcing;
    private readonly int n;
    private readonly int rows;
    private readonly List<(Block High, Block Low, double[] Sizes)> orders = [];
    private readonly Block stateLow;

    // For each row, its size at order 0 and the sum of its sizes, both times h.
    private readonly double[] opening;
    private readonly double[] swept;
    private readonly double[] box;
    private (double High, double Low) length;
    private bool isFine;

    // Sums of norms over the orders so far, to nearest.
    private double leak;
    private double misfit;

    public LinearStep(Columns columns, ChebyshevBasis basis, ErrorNorm norm, Forcing forcing, Deadline deadline)
    {
        (this.norm, this.forcing, n) = (norm, forcing, columns.Piece.States);
        rows = n + columns.Piece.Field.Sources.Length;
        Map = new(columns, basis, arena, deadline);
        State = new(n, columns.Width(basis.Size), arena);
        stateLow = new(n, Map.IsConstant ? State.Width : 0, arena);
        (opening, swept, box) = (new double[rows], new double[rows], new double[n]);
    }

    public LinearMap Map { get; }

    /// <summary>The state at the step's start. It may have a low part besides, of at most one rounding of each number.</summary>
    public Block State { get; }

    /// <summary>The polynomial's last order.</summary>
    public int Order { get; private set; }

    /// <summary>Xₖ, but for a low part like the state's.</summary>
    public Block this[int k] => orders[k].High;

    public void Dispose() => arena.Dispose();

    /// <summary>Starts a Taylor series from the state, at order 0.</summary>
    /// <param name="step">The step, over which the forcing was last enclosed.</param>
    /// <param name="mayBeFine">Whether to carry twice the digits where the map allows it.</param>
    public void Start(Interval step, bool mayBeFine)
    {
        Reset(step, mayBeFine && Map.IsConstant);
        State.Numbers(0, n).CopyTo(orders[0].High.Numbers(0, n));
        if (isFine)
        {
            stateLow.Numbers(0, n).CopyTo(orders[0].Low.Numbers(0, n));
        }

        Measure(0);
        Push();
    }

    /// <summary>Adds the next order of the Taylor series.</summary>
    public void Extend()
    {
        Order++;
        Push();
    }

    /// <summary>Takes any polynomial, by its orders.</summary>
    public void Follow(Interval step, ReadOnlySpan<Block> guess, Deadline deadline)
    {
        Reset(step, fine: false);
        for (var k = 0; k < Math.Max(1, guess.Length); k++)
        {
            deadline.Check();
            guess[k].AddDistances(k == 0 ? State : orders[k].High, box);
            misfit += TakeNorm();
            guess[k].Numbers(0, n).CopyTo(orders[k].High.Numbers(0, n));
            Measure(Order = k);
            Push();
        }
    }

    /// <summary>The defect's first part alone, which is cheap.</summary>
    public double InTime()
    {
        orders[Order + 1].Sizes.AsSpan(0, n).CopyTo(box);
        var beyond = TakeNorm();
        forcing.AddMisses(Order, box);
        return Up(beyond + misfit + (rows > n ? TakeNorm() : 0));
    }

    /// <summary>Also covers what <see cref="Sum"/> rounds away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Defect Bound()
    {
        // The map's errors lie under a polynomial in τ with no negative coefficient. Its norm is convex, and so under its chord.
        Map.AddRounding(opening, isFine, box);
        var atStart = TakeNorm();
        Map.AddRounding(swept, isFine, box);
        var ofMap = (atStart + TakeNorm()) / 2;

        // In doubles, the state's low part is left out at the step's start.
        AddSizes(0, isFine ? 0 : Gamma(1));
        var leftOut = TakeNorm();
        for (var k = 0; k <= Order; k++)
        {
            // From the top down, order k goes through k + 1 additions. With low parts, 2 (K + 1) of them are added up, and each
            // is at most one rounding of the sum of all sizes.
            AddSizes(k, isFine ? Gamma((2 * Order) + 3) * Gamma((2 * Order) + 3) : Gamma(k + 1));
        }

        var ofSum = TakeNorm();
        return new(InTime(), Up(leak), Up(ofMap + leftOut + ofSum));
    }

    /// <summary>Makes the state the polynomial's value at the step's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum()
    {
        Quad* sum = State[0], rest = stateLow[0];
        var count = (nint)n * State.Width;
        State.Numbers(0, n).Clear();
        stateLow.Numbers(0, n).Clear();
        for (var k = Order; k >= 0; k--)
        {
            Quad* high = orders[k].High[0], low = orders[k].Low[0];
            for (nint v = 0; v < count && !isFine; v++)
            {
                sum[v] += high[v];
            }

            for (nint v = 0; v < count && isFine; v++)
            {
                sum[v] = LinearMap.TwoSum(sum[v], high[v], out var residual);
                rest[v] += residual + low[v];
            }
        }

        for (nint v = 0; v < count && isFine; v++)
        {
            sum[v] = LinearMap.TwoSum(sum[v], rest[v], out rest[v]);
        }
    }

    private void Reset(Interval step, bool fine)
    {
        (length, isFine, Order) = (Fine.TwoSum(step.Hi, -step.Lo), fine, 0);
        Array.Clear(swept);
        (leak, misfit) = (0, 0);
        Map.ClearStrains();
        Provide(0);
    }

    private void Provide(int k)
    {
        if (k == orders.Count)
        {
            orders.Add((new(rows, State.Width, arena), default, new double[rows]));
        }

        if (isFine && orders[k].Low.Width == 0)
        {
            orders[k] = orders[k] with { Low = new(rows, State.Width, arena) };
        }
    }

    private void Measure(int k)
    {
        forcing.Write(k, orders[k].High);
        orders[k].High.Measure(orders[k].Sizes);
    }

    /// <summary>Computes the Y past the last order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Push()
    {
        Provide(Order + 1);
        var (last, next, scale) = (orders[Order], orders[Order + 1], length.High / (Order + 1));
        if (isFine)
        {
            Map.ApplyFinely(last.High, last.Low, next.High, next.Low, length, Order + 1);
        }
        else
        {
            Map.Apply(last.High, next.High, scale, box, norm.Weights);
            leak += Map.IsConstant ? 0 : TakeNorm();
        }

        for (var j = 0; j < rows; j++)
        {
            swept[j] += length.High * last.Sizes[j];
        }

        if (Order == 0)
        {
            swept.CopyTo(opening, 0);
        }

        Measure(Order + 1);
    }

    private void AddSizes(int k, double factor) => QuadraticForm.AddScaled(box, orders[k].Sizes, factor);

    /// <summary>The norm of the box, which is left empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double TakeNorm()
    {
        for (var i = 0; i < n; i++)
        {
            box[i] = Up(box[i]);
        }

        var found = norm.Of(box);
        Array.Clear(box);
        return found;
    }
}
