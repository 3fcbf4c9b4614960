namespace Plant.@event
{
    static partial class Outer
    {
        [ReachModel]
        internal static partial class Nested
        {
            record struct State(double θ, double ω);
            record struct Parameters(double Length);

            static State F(in State x, in Parameters p) => new(ω: -9.81 / (3 + p.Length) * Sin(x.θ), θ: x.ω);
        }
    }

    [ReachModel]
    partial record struct @class
    {
        public sealed record State(double @in, double t, double f);

        public static State F(double x, State p) => p with { @in = x - p.@in * p.t };
    }
}

struct Fields
{
    public double Position, Speed;
}

[ReachModel]
partial struct WithFields
{
    public static Fields F(Fields x)
    {
        x.Speed *= -x.Position;
        return x;
    }
}

[ReachModel(States = 2)]
partial record WithProperties
{
    public class State
    {
        public State(double level, double flow) => (Level, Flow) = (level, flow);

        public double Flow { get; }

        public double Level { get; }

        public double Power => Flow * Level;
    }

    public class Parameters { public required double Gain { get; init; } }

    public static State F(double t, State x, Parameters p) => t < 1 ? new(x.Flow, p.Gain * x.Power) : x;

    public static double F(double overload) => overload;
}

[ReachModel(States = 1, Discrete = true)]
partial class HidesNames
{
    const double Vector512 = 2, Interval = 3, ReachKernels = 4, System = 5;

    static class Math { public static double Sin(double value) => 2 * value; }

    static void F(Input x, Output dx) => dx[0] = Math.Sin(Vector512 * Interval * ReachKernels * System) * double.Sin(x[0]);
}

[ReachModel(States = 2)]
partial class Constant
{
    static void F(Input x, Output dx) => dx.Fill(1);
}

[ReachModel(States = 120, Parameters = 1)]
partial class LongEnoughToBeSplit
{
    static void F(Input x, Input p, Output dx)
    {
        var shared = Tanh(x[0] * p[0]);
        for (var i = 0; i < x.Length; i++) dx[i] = Min(x[i], x[(i + 1) % x.Length]) * shared + Sin(x[(i + 60) % x.Length]) * Cos(x[i]);
    }
}

[ReachModel(States = 90, Parameters = 90)]
partial class RegularEnoughToShareParts
{
    static void F(double t, Input x, Input p, Output dx)
    {
        var flow = Sin(t);
        for (var i = 0; i < x.Length; i++)
        {
            var next = i == 50 ? 0 : Min(x[i] / (2 + i * 0.01), (1 - i * 0.03 - x[Min(i + 1, x.Length - 1)]) * p[i]);
            (dx[i], flow) = (flow - next + Cos(t), next);
        }
    }
}
