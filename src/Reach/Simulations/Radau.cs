using System.Numerics;

namespace Reach.Simulations;

/// <summary>
/// The coefficients of the Radau IIA method of six stages and order 11. A step is the polynomial u of degree 6 that starts at
/// the state and obeys the equation at each node. It damps a decaying mode at any step size, and ends on its last node.
/// </summary>
internal static class Radau
{
    public const int Stages = 6;

    /// <summary>The conjugate pairs of eigenvalues of the matrix D that takes u − u(0) at the nodes to u' there.</summary>
    public const int Pairs = Stages / 2;

    /// <summary>The zeros of P₆ − P₅, for Legendre's polynomials on [0, 1].</summary>
    public static readonly double[] Nodes =
        [0.03980985705146874, 0.19801341787360818, 0.43797481024738616, 0.6954642733536361, 0.9014649142011736, 1];

    /// <summary>One eigenvalue of each pair. The eigensystem only speeds Newton's method, so its rounding costs no accuracy.</summary>
    public static readonly Complex[] Eigenvalues =
        [new(7.49063752881, 1.621502388778), new(6.470514936702, 4.900121147421), new(4.038847534489, 8.345600414872)];

    /// <summary>For each eigenvalue, its right eigenvector.</summary>
    public static readonly Complex[][] Right =
    [
        [
            new(-0.002985389218707, -0.005216901633623), new(0.003766304136061, 0.00154000079114),
            new(0.006604094642672, -0.01470932441895), new(0.09164124566732, -0.04635622100372),
            new(0.4711629358248, -0.07707921396504), new(1, 0),
        ],
        [
            new(0.009987651345593, 5.401419413166e-05), new(-0.0126003292209, 0.008233135208943),
            new(-0.01800304827973, -0.01378531835418), new(0.006541981144201, -0.1366095991167),
            new(0.4702908037389, -0.2462621345964), new(1, 0),
        ],
        [
            new(-0.01564181734313, 0.02880001404551), new(0.0203615010394, -0.06233798291219),
            new(0.01420277294817, 0.1356095116122), new(-0.2490726854558, -0.1857808883739),
            new(0.4585646050445, -0.4832141992131), new(1, 0),
        ],
    ];

    /// <summary>For each eigenvalue, its left eigenvector, whose product with the right one is 1.</summary>
    public static readonly Complex[][] Left =
    [
        [
            new(-9.66404324353, 69.58118261761), new(6.04405200293, 43.43197140051),
            new(3.486147653702, 8.843115332977), new(2.244493649374, -0.314450821385),
            new(-1.240294337395, 1.146711025808), new(0.804055009764, -0.5257229401959),
        ],
        [
            new(12.7241619906, -26.53898779153), new(-7.41482146863, -21.3301972661),
            new(-5.329748949416, 0.4667067457782), new(-0.9746422755174, -0.09210030248828),
            new(0.5939111770082, 1.336381676007), new(-0.08940028629699, -0.6231887007649),
        ],
        [
            new(-3.060118747072, 2.369197106063), new(1.370769465701, 3.96495053367),
            new(1.843601295713, -1.609999304033), new(-1.269851373857, 0.06222998999067),
            new(0.646383160387, 0.1886813949676), new(-0.214654723467, -0.09183016010739),
        ],
    ];

    /// <summary>For each node, the leading coefficient of the polynomial that is 1 there, and 0 at 0 and at the other nodes.</summary>
    public static readonly double[] Leading = [.. Enumerable.Range(0, Stages).Select(node => 1 / (Nodes[node] * Gaps(Nodes[node], node)))];

    /// <summary>The matrix D, row by row, and then a row that gives u'(0).</summary>
    public static readonly double[] Derivatives =
        [.. Enumerable.Range(0, (Stages + 1) * Stages).Select(entry => Derivative(entry / Stages, entry % Stages))];

    private static double Derivative(int row, int node)
    {
        if (row == Stages)
        {
            return Leading[node] * Gaps(0, node);
        }

        return row == node
            ? Nodes.Where(other => other != Nodes[node]).Append(0).Sum(other => 1 / (Nodes[node] - other))
            : Leading[node] / Leading[row] / (Nodes[row] - Nodes[node]);
    }

    /// <summary>The product of the distances from a point to all nodes but one.</summary>
    private static double Gaps(double point, int skipped)
    {
        var product = 1.0;
        for (var node = 0; node < Stages; node++)
        {
            product *= node == skipped ? 1 : point - Nodes[node];
        }

        return product;
    }
}
