readonly record struct Vec(double X, double Y)
{
    public static readonly Vec Up = new(0, 1);

    public double Length => Sqrt(1 + X * X + Y * Y);

    public double this[int i] => i == 0 ? X : Y;

    public static Vec operator +(Vec a, Vec b) => new(a.X + b.X, a.Y + b.Y);

    public static Vec operator -(Vec a) => -1 * a;

    public static Vec operator *(double k, in Vec a) => new(k * a.X, k * a.Y);

    public static implicit operator Vec((double X, double Y) pair) => new(pair.X, pair.Y);

    public static explicit operator double(Vec a) => a.Length;
}

[ReachModel(States = 2)]
partial class Operators
{
    static void F(Input x, Output dx)
    {
        Vec position = (x[0], x[1]);
        var force = -(1 / (double)position * position) + Vec.Up;
        force += position with { Y = 2 };
        Store(force + default(Vec) + new Vec() + new Vec { X = force[1] }, dx);
    }

    static void Store(Vec rates, Output dx) => (dx[0], dx[1]) = rates;
}

struct Counter
{
    public double Total;

    public Counter(double start) : this() => Total = start + Step;

    public double Step { get; set; } = 1;

    public double Doubled { readonly get => 2 * Total; set => Total = value / 2; }

    public double Add(double value) => Total += value * (1 + Step);

    public readonly double Peek() => Add(1);

    public void operator +=(double value) => Total -= value;
}

[ReachModel(States = 4)]
partial class Copies
{
    static readonly Counter Shared = new(1);

    static void F(Input x, Output dx)
    {
        var a = new Counter(x[0]);
        var b = a;
        b.Add(x[1]);
        b.Doubled += x[2];
        b += x[3];
        a.Peek();
        ByValue(a);
        ByIn(a);
        Shared.Add(x[0]);
        Counter[] many = [a, default];
        many[1].Add(x[3]);
        foreach (var each in many) { each.Add(1); dx[3] = each.Total; }
        (Counter First, int) pair = (a, 0);
        pair.First.Add(2);
        List<Counter> list = [a];
        list[0].Add(3);
        Plain piecewise;
        piecewise.A = x[1];
        piecewise.Inner.Item1 = 2;
        piecewise.Inner.Item2 = 3;
        dx[0] = a.Total + Shared.Total + list[0].Total;
        dx[1] = b.Total + piecewise.A * piecewise.Inner.Item1;
        dx[2] = many[1].Total * pair.First.Total;
    }

    static void ByValue(Counter counter) => counter.Add(1);

    static void ByIn(in Counter counter) => counter.Add(1);

    struct Plain { public double A; public (double, double) Inner; }
}

interface IForce
{
    double At(double position);

    double Twice(double position) => 2 * At(position);
}

interface IUnit { static abstract double Size { get; } }

readonly struct Spring(double stiffness) : IForce, IUnit
{
    public static double Size => 3;

    double IForce.At(double position) => -stiffness * position;
}

abstract class Element(double gain) : IForce
{
    protected readonly double Offset = gain + 1;

    public virtual double Bias => gain;

    public virtual double At(double position) => gain * position + Bias;
}

sealed class Cubic(double gain) : Element(2 * gain)
{
    public override double Bias => base.Bias + Offset;

    public override double At(double position) => base.At(position * position * position);
}

[ReachModel(States = 3)]
partial class Dispatch
{
    static readonly IForce[] Forces = [new Spring(2), new Cubic(3)];

    static void F(Input x, Output dx)
    {
        dx[0] = Forces[0].Twice(x[0]) + Forces[1].At(x[1]);
        dx[1] = Scaled(new Spring(x[2]), x[0]);
        dx[2] = (Forces[1] as Element)?.Bias * x[2] ?? 0;
    }

    static double Scaled<T>(T force, double position) where T : IForce, IUnit => T.Size * force.At(position);
}

[ReachModel(States = 2)]
partial class Objects
{
    record Body(double Mass) { public double Drag { get; init; } = Mass / 10; }

    record Heavy(double Mass, double Extra) : Body(2 * Mass);

    class Tank
    {
        public double Level { get; set => field = value + 1; }

        public List<double> Feeds { get; } = [];

        public Tank? Next;
    }

    readonly ref struct Window(Input values)
    {
        readonly Input values = values;

        public int Length => values.Length;

        public double this[int i] => values[i];

        public Cursor GetEnumerator() => new(values);
    }

    ref struct Cursor(Input values)
    {
        readonly Input values = values;
        int index = -1;

        public readonly double Current => values[index];

        public bool MoveNext() => ++index < values.Length;
    }

    static readonly Body Probe = new Heavy(2, 1) with { Drag = 3 };

    static void F(Input x, Output dx)
    {
        var tank = new Tank { Level = x[0], Feeds = { x[1], 2 }, Next = new() };
        var same = tank;
        same.Level *= 2;
        tank.Next.Next?.Level = 5;
        var named = new { Gain = x[1], Probe.Mass };
        var (mass, extra) = (Heavy)Probe;
        dx[0] = tank.Level * tank.Feeds[0] + (same == tank ? named.Gain * named.Mass : 0) + mass * extra;
        dx[1] = new Window(x)[^1] * Probe.Drag + new Body(x[0]).Drag;
        foreach (var value in new Window(x)) dx[1] += value;
    }
}
