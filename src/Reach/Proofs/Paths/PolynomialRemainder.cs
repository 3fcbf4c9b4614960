using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Reach.Proofs.Arithmetic;
using Reach.Work;
using static Reach.Proofs.Arithmetic.Upward;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Reach.Proofs.Paths;

/// <summary>
/// For each input z, a set that holds the error: Σ εⱼ gⱼ(z) over |εⱼ| ≤ 1, plus a box. The generators gⱼ are polynomials, so an
/// error moves as the Jacobian moves it for its own z, and only what their degree cannot hold is bounded over all z.
/// Every operation leaves a set that holds the one before, or its image, so any order of calls is sound.
/// </summary>
internal sealed unsafe class PolynomialRemainder
{
    /// <summary>Generators are turned this many at a time, in registers.</summary>
    private const int Group = 4;

    private readonly int n;
    private readonly Basis basis;
    private readonly int capacity;

    // For each monomial, the pairs of monomials whose product it is.
    private readonly (int Left, int Right)[][] pairs;

    // For each coordinate and degree, the sum of the magnitudes of all generators' coefficients.
    private readonly Lanes* masses;
    private readonly Lanes* box;
    private Lanes* rows;
    private Lanes* spare;

    public PolynomialRemainder(int n, Basis basis, int capacity, Arena arena)
    {
        (this.n, this.basis, this.capacity) = (n, basis, capacity + Group);
        var all = Enumerable.Range(0, basis.Size)
            .SelectMany(left => Enumerable.Range(0, basis.Ends[basis.Degree - basis.Factors[left].Length]).Select(right => (left, right)))
            .ToLookup(pair => basis.Product(pair.left, pair.right));
        pairs = [.. Enumerable.Range(0, basis.Size).Select(product => all[product].ToArray())];
        masses = arena.Take<Lanes>(n * (basis.Degree + 1));
        box = arena.Take<Lanes>(n);
        Sizes = arena.Take<Lanes>(n);
        rows = arena.Take<Lanes>((long)Rows * this.capacity);
        spare = arena.Take<Lanes>((long)Rows * this.capacity);
    }

    /// <summary>The number of generators. The newest come last.</summary>
    public int Generators { get; private set; }

    /// <summary>The numbers in one generator: each coordinate's coefficients in turn.</summary>
    public int Rows => n * basis.Size;

    /// <summary>Bounds the magnitude of each coordinate, for all z.</summary>
    public Lanes* Sizes { get; }

    /// <summary>The radii of the box.</summary>
    public ReadOnlySpan<Lanes> Box => new(box, n);

    /// <summary>One of a generator's numbers, for all generators.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes* Row(int row) => rows + ((long)row * capacity);

    /// <summary>Bounds each coordinate of the set's image under any matrix within these balls.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(Ball* matrix, Lanes* target)
    {
        for (var row = 0; row < n; row++, matrix += n)
        {
            // An image's coefficient is a sum of n products.
            Lanes loose = default, rest = default;
            var used = 0;
            for (var column = 0; column < n; column++)
            {
                var size = Vector512.Abs(matrix[column].Middle);
                loose = Fma(matrix[column].Magnitude, Sizes[column], loose);
                rest += Fma(Fma(size, Vector512.Create(Gamma(n)), matrix[column].Radius), Sizes[column], size * box[column]);
                used += Frame.IsZero(matrix[column]) ? 0 : 1;
            }

            target[row] = Up(used > 1 ? rest + ImageSize(matrix) : loose);
        }
    }

    /// <summary>Adds a box.</summary>
    public void Widen(Lanes* radii)
    {
        for (var i = 0; i < n; i++)
        {
            box[i] = Up(box[i] + radii[i]);
            Sizes[i] = Up(Sizes[i] + radii[i]);
        }
    }

    /// <summary>Moves the set by a matrix of polynomials. The box first becomes n more generators.</summary>
    /// <param name="matrix">The coefficients of each entry in turn, row-major.</param>
    /// <param name="errors">Bounds on how far each entry is from its polynomial.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Turn(Lanes* matrix, Lanes* errors)
    {
        AppendBox();
        for (var i = 0; i < n; i++)
        {
            box[i] = Missed(matrix + ((long)i * Rows), errors + (i * n));
            for (var monomial = 0; monomial < basis.Size; monomial++)
            {
                Multiply(matrix + ((long)i * Rows), pairs[monomial], spare + ((((long)i * basis.Size) + monomial) * capacity));
            }
        }

        var turned = spare;
        spare = rows;
        rows = turned;
        Measure();
    }

    /// <summary>
    /// Takes a share of one axis out of each of some generators, and appends that axis times the shares' total magnitude.
    /// Any axis and shares are sound, since Σ εⱼ gⱼ = Σ εⱼ (gⱼ − αⱼ a) + (Σ εⱼ αⱼ) a.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extract(int first, int count, Lanes* axis, Lanes* shares)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(first, count));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + count, Generators);
        var added = Append(1);
        Lanes total = default;
        for (var j = 0; j < count; j++)
        {
            total += Vector512.Abs(shares[j]);
        }

        total = Up(total);
        for (var i = 0; i < n; i++)
        {
            Lanes moved = default;
            for (var row = i * basis.Size; row < (i + 1) * basis.Size; row++)
            {
                var entries = Row(row);
                for (var j = 0; j < count; j++)
                {
                    entries[first + j] = Fma(-shares[j], axis[row], entries[first + j]);
                }

                entries[added] = total * axis[row];
                moved += Vector512.Abs(entries[added]);
            }

            // What is left of a generator is rounded as a product and as a sum, and the new generator once.
            box[i] = Up(Fma(Sizes[i] + moved, Vector512.Create(Gamma(3)), box[i]));
            Sizes[i] = Up(Sizes[i] + moved + moved);
        }
    }

    /// <summary>Replaces some generators by the box around them, and moves the newest few into their place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Discard(int first, int count, int newest)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(Math.Min(first, newest));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + count + newest, Generators);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(newest, count);
        var between = Generators - newest - first - count;
        for (var row = 0; row < Rows; row++)
        {
            var entries = Row(row);
            var sum = box[row / basis.Size];
            for (var j = first; j < first + count; j++)
            {
                sum += Vector512.Abs(entries[j]);
            }

            box[row / basis.Size] = Up(sum);
            new Span<Lanes>(entries + Generators - newest, newest).CopyTo(new(entries + first, newest));
            new Span<Lanes>(entries + first + count, between).CopyTo(new(entries + first + newest, between));
        }

        Generators -= count;
        Measure();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ImageSize(Ball* weights)
    {
        Lanes total = default;
        for (var monomial = 0; monomial < basis.Size; monomial++)
        {
            for (var j = 0; j < Generators; j++)
            {
                Lanes sum = default;
                for (var column = 0; column < n; column++)
                {
                    sum = Fma(weights[column].Middle, Row((column * basis.Size) + monomial)[j], sum);
                }

                total += Vector512.Abs(sum);
            }
        }

        return total;
    }

    private int Append(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Generators + count + Group, capacity);
        Generators += count;
        return Generators - count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AppendBox()
    {
        var first = Append(n);
        for (var row = 0; row < Rows; row++)
        {
            new Span<Lanes>(Row(row) + first, n + Group).Clear();
        }

        for (var i = 0; i < n; i++)
        {
            Row(i * basis.Size)[first + i] = box[i];
            box[i] = default;
        }

        Measure();
    }

    /// <summary>
    /// Bounds what the turned generators miss in one coordinate: the matrix's errors, terms of too high a degree, and rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Missed(Lanes* entries, Lanes* errors)
    {
        // A coefficient is a sum of up to MostPairs products for each of n entries.
        var gamma = Vector512.Create(Gamma(n * basis.MostPairs));
        Lanes missed = default;
        for (var column = 0; column < n; column++, entries += basis.Size)
        {
            missed = Fma(errors[column], Sizes[column], missed);
            Lanes beyond = default;
            for (int g = 0, monomial = 0; g <= basis.Degree; g++)
            {
                Lanes norm = default;
                for (; monomial < basis.Ends[g]; monomial++)
                {
                    norm += Vector512.Abs(entries[monomial]);
                }

                missed = Fma(norm, Fma(gamma, Sizes[column], beyond), missed);
                beyond += masses[(column * (basis.Degree + 1)) + basis.Degree - g];
            }
        }

        return Up(missed);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(Lanes* entries, (int Left, int Right)[] factors, Lanes* target)
    {
        nint size = basis.Size, stride = capacity, end = Rows;
        for (nint first = 0; first < Generators; first += Group)
        {
            Lanes a = default, b = default, c = default, d = default;
            foreach (var (left, right) in factors)
            {
                var source = rows + (right * stride) + first;
                for (nint at = left; at < end; at += size, source += size * stride)
                {
                    var weight = entries[at];
                    (a, b) = (Fma(weight, source[0], a), Fma(weight, source[1], b));
                    (c, d) = (Fma(weight, source[2], c), Fma(weight, source[3], d));
                }
            }

            (target[first], target[first + 1]) = (a, b);
            (target[first + 2], target[first + 3]) = (c, d);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure()
    {
        for (var i = 0; i < n; i++)
        {
            var size = box[i];
            for (int g = 0, monomial = 0; g <= basis.Degree; g++)
            {
                Lanes mass = default;
                for (; monomial < basis.Ends[g]; monomial++)
                {
                    Lanes sum = default;
                    for (Lanes* entry = Row((i * basis.Size) + monomial), end = entry + Generators; entry < end; entry++)
                    {
                        sum += Vector512.Abs(*entry);
                    }

                    mass += sum;
                }

                masses[(i * (basis.Degree + 1)) + g] = mass;
                size += mass;
            }

            Sizes[i] = Up(size);
        }
    }
}
