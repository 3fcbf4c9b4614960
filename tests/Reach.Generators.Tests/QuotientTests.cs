using Reach.Generators.Tests.Support;

namespace Reach.Generators.Tests;

/// <summary>Each case is a rate in u = x[0], v = x[1] and k = p[0]. Limits are taken at u = 0, v = 2 and k = 3.</summary>
public class QuotientTests
{
    private static readonly Dictionary<string, double> Limits = new()
    {
        ["u / (1 - Exp(-u))"] = 1,
        ["0.1 * (v - 2) / (1 - Exp(-(v - 2) / 10))"] = 1,
        ["(0.25 * v - 0.5) / (Exp(0.1 * (2 - v)) - 1)"] = -2.5,
        ["0.32 / (1 - Exp(-u / 4)) * u * v"] = 2.56,
        ["(u + v - 2) / (k * Exp((u + v - 2) / k) - k)"] = 1,
        ["u * (v - 5 * Exp(-u * 96.5 / (8.3 * (k + 9)))) / (1 - Exp(-u * 96.5 / (8.3 * (k + 9)))) / (k + 9)"] = -3 * 8.3 / 96.5,
        ["u * u / Pow(Exp(u) - 1, 2)"] = 1,
        ["(Exp(u) - 1) / u"] = 1,
        ["double.ExpM1(u * v) / u"] = 2,
        ["double.Exp2M1(u) / u"] = Math.Log(2),
        ["(Exp(u) - Exp(-u)) / u"] = 2,
        ["(Exp(2 * u) - 1) / (Exp(u) - 1)"] = 2,
        ["Sin(u) / u"] = 1,
        ["Sin(k * u) * Pow(u, -1)"] = 3,
        ["double.SinPi(u) / u"] = Math.PI,
        ["u / Sin(u)"] = 1,
        ["(Sin(u) + u * v) / u"] = 3,
        ["(1 - Cos(u)) / (u * u)"] = 0.5,
        ["(1 - Cos(2 * u)) / u / u"] = 2,
        ["(1 - Cos(u)) / Sin(u)"] = 0,
        ["(Cosh(u) - 1) / (u * u)"] = 0.5,
        ["Log(1 + u / 4) / u"] = 0.25,
        ["double.Log2P1(u * u) / (u * u)"] = 1 / Math.Log(2),
        ["(v - k + 1) / Log((v + 4) / (k + 3))"] = 6,
        ["(v - k + 1) / (Log(v + 4) - Log(k + 3))"] = 6,
        ["Tanh(u) / u"] = 1,
        ["u / Tanh(3 * u)"] = 1.0 / 3,
        ["Sinh(u) / u"] = 1,
        ["u / Sinh(u)"] = 1,
        ["Tan(u / 2) / u"] = 0.5,
        ["Atan(u) / u"] = 1,
        ["Asin(u / 3) / u"] = 1.0 / 3,
        ["Asinh(u) / u"] = 1,
        ["Atanh(u / 3) / u"] = 1.0 / 3,
        ["(Sqrt(4 + u) - 2) / u"] = 0.25,
        ["u / u"] = 1,
        ["u * v / (u * (k + 3))"] = 1.0 / 3,
        ["(u * v + u * u * k) / u"] = 2,
        ["(v * v - 4) / (v - 2)"] = 4,
        ["(v - 2) / (v * v * v - 8)"] = 1.0 / 12,
        ["Sin(t - 1) / (t - 1)"] = 1,
        ["Min(Sin(u) / u, 0.9)"] = 0.9,
        ["u == 0 ? 1 : Sin(u) / u"] = 1,
        ["u != 0 ? u / (Exp(u / 4) - 1) : 4"] = 4,
        ["u > 0 ? Sin(u) / u : 1"] = 1,
    };

    /// <summary>Each ratio's values at u = −1000 and 1000, where F's exponentials overflow. In between it is monotone.</summary>
    private static readonly Dictionary<string, (double Low, double High)> Ratios = new()
    {
        ["(Exp(u) - Exp(-u)) / (Exp(u) + Exp(-u))"] = (-1, 1),
        ["(Exp(50 * (u - 0.1)) - Exp(-50 * (u - 0.1))) / (Exp(50 * (u - 0.1)) + Exp(-50 * (u - 0.1)))"] = (-1, 1),
        ["(Exp(u) - 1) / (Exp(u) + 1)"] = (-1, 1),
        ["Exp(u) / (1 + Exp(u))"] = (0, 1),
        ["v * Exp(-u) / (0.3 + 4 * Exp(-u))"] = (0.5, 0),
        ["Exp(u) / (Exp(u) + Exp(v))"] = (0, 1),
        ["Exp(2 * u) / (Exp(u) + Exp(2 * u))"] = (0, 1),
        ["(2 + 7 * Exp(u)) / (1 + Exp(u))"] = (2, 7),
        ["(7 + 2 * Exp(u)) / (1 + Exp(u))"] = (7, 2),
        ["Sinh(u) / Cosh(u)"] = (-1, 1),
    };

    /// <summary>Each has no value somewhere in u ∈ [−1, 1], v = 2, k = 3, and no limit there.</summary>
    private static readonly string[] Poles =
    [
        "u / (u * u)",
        "Sin(u) / (u * u)",
        "(u + 1e-300) / (1 - Exp(-u))",
        "(u + v + 38 - 40) / (1 - Exp(-0.1 * (u + v + 38) + 4))",
        "u / (1.0000000000000002 - Exp(-u))",
        "u / Sin(4 * u)",
        "Abs(u) / u",
        "Max(u, 0) / Max(u, 0)",
        "(Abs(u) - u) / (Abs(u) - u)",
        "(t < 5 ? 0 : u) / (t < 5 ? 0 : u)",
        "Log(u) / Log(u)",
        "Sqrt(u) * v / Sqrt(u)",
        "(v + Log(u) - Log(u)) / v",
        "v / (v / u)",
        "Log(1 + 2 * u) / u",
        "Tan(2 * u) / u",
        "(v - k) / (Log(u - v) - Log(u - k))",
        "Exp(Sqrt(u)) / (Exp(Sqrt(u)) + 3 * Exp(Sqrt(u) + v))",
        "Exp(u) / (1 - Exp(u))",
        "u * u < 0.25 ? throw new ArgumentException() : Sin(u) / u",
        "double.IsNaN(u / u) ? 5 : 1",
        "Log(u) > 0 ? v / v : 1",
    ];

    private static readonly string[] Jumps =
    [
        "u * k > 0 ? u * k / u : 0",
        "u > 0 ? u / u : 0",
        "u == 0 ? 0 : Sin(u) / u",
        "u == 0 ? 10 : u / (Exp(0.1 * u) - 1) + 1e-9",
    ];

    private static readonly Batch Cases = new(
        [.. Limits.Keys, .. Ratios.Keys, .. Poles, .. Jumps],
        rate => Project.ModelWith($"var (u, v, k) = (x[0], x[1], p[0]); dx[0] = {rate}; dx[1] = 0;"));

    public static TheoryData<string> LimitCases => [.. Limits.Keys];

    public static TheoryData<string> RatioCases => [.. Ratios.Keys];

    public static TheoryData<string> PoleCases => [.. Poles];

    public static TheoryData<string> JumpCases => [.. Jumps];

    [Theory]
    [MemberData(nameof(LimitCases))]
    public void AQuotientMeansItsLimit(string rate)
    {
        var model = Cases.Model(rate);
        Assert.Equal(Limits[rate], model.Evaluate(1, 0, 2, 3, 0)[0], 1e-14);
        var slopes = model.Bounds((0.99, 1.01), (-0.01, 0.01), (1.99, 2.01), (2.99, 3.01), 0);
        Assert.All(slopes, slope => Assert.InRange(slope.Width, 0, 1));
        model.MustMatchF();
    }

    [Theory]
    [MemberData(nameof(RatioCases))]
    public void ARatioOfExponentialsStaysTight(string rate)
    {
        var model = Cases.Model(rate);
        Assert.Equal(Ratios[rate].Low, model.Evaluate(1, -1000, 2, 3, 0)[0], 1e-15);
        Assert.Equal(Ratios[rate].High, model.Evaluate(1, 1000, 2, 3, 0)[0], 1e-15);
        var steepest = Enumerable.Range(-400, 800).Max(j => Math.Abs(model.Jacobian(1, j / 100.0, 2, 3, 0)[0]));
        Assert.InRange(model.Bounds(1, (-1000, 1000), 2, 3, 0)[0].Width, 0.99 * steepest, 1.01 * steepest);
        model.MustMatchF();
    }

    [Theory]
    [MemberData(nameof(PoleCases))]
    public void NoOtherGapIsHidden(string rate) => Assert.False(Cases.Model(rate).Bounds(1, (-1, 1), 2, 3, 0)[0].IsDefined);

    [Theory]
    [MemberData(nameof(JumpCases))]
    public void AJumpAtALimitIsRefused(string rate) => Assert.Equal("REACH007", Assert.Single(Cases.Diagnostics(rate)).Id);

    [Fact]
    public void ConstantsThatAreNoDoublesStayExact()
    {
        // The rate is 0.1 × 10 × x[1] at the limit, which is above x[1] by 2⁻⁵⁴ of it.
        var model = new Project(Project.ModelWith("dx[0] = 0.1 * x[0] / (x[0] / 10) * x[1]; dx[1] = 0;")).Model();
        var slope = model.Bounds(0, 0, 1, 0, 0)[1];
        Assert.True(slope.Lo <= 1 && slope.Hi > 1 && slope.Width < 1e-15, $"{slope.Lo:R}, {slope.Hi:R}");
    }
}
