[ReachModel(States = 3, Parameters = 1)]
partial class Phases
{
    static void F(double t, Input x, Input p, Output dx)
    {
        dx[0] = t switch { >= 1 and < 2 => x[0], < 1 => p[0], >= 2 => -x[1], _ => throw new ArgumentException() };
        if (t < 3) dx[1] = 1;
        if (t >= 3 && t < 4) dx[1] = x[2];
        if (t >= 4) dx[1] = x[0] * x[1];
        var on = t > 1 && t < 2 || Sin(t) < -0.5;
        var (index, gain) = on ? (0, 2) : (1, 3);
        dx[2] = x[index] * (gain / 2) + (on ^ t > 5 ? 1 : 0) + Min(x[2], t < 2 ? double.PositiveInfinity : 0);
        if (t > 4.5) return;
        dx[index] += x[2];
    }
}

[ReachModel(States = 4)]
partial class Periodic
{
    static readonly double[] Demand = [1, 4, 2];

    static void F(double t, Input x, Output dx)
    {
        var slot = (int)(t / 0.7);
        dx[0] = Demand[slot % Demand.Length] * x[0] + ((slot & 1) == 0 ? x[1] : 0) + (slot >> 1);
        dx[1] = (t % 2 < 0.5 ? 1 : 0) * x[1] + (t - 3) % 1.5 + Sign(Sin(t)) * x[2];
        dx[2] = (Floor(t) + Ceiling(t - 3) + Round(t) + Truncate(2 - t)) * x[2];
        dx[3] = x[(int)Min(t, 3)] * ((slot - 4) / 3 + (slot - 4) % 3);
    }
}

[ReachModel(States = 2)]
partial class Searches
{
    static readonly (double Until, double Rate)[] Plan = [.. Enumerable.Range(1, 50).Select(i => (i / 10.0, Sin(i)))];

    static void F(double t, Input x, Output dx)
    {
        var i = 0;
        while (i < Plan.Length - 1 && t >= Plan[i].Until) i++;
        List<double> active = [];
        for (var k = 1; k < 4; k++) if (t > k) active.Add(x[k % 2]);
        dx[0] = Plan[i].Rate * x[0] + Rate(t) * x[1] + active.Count;
        dx[1] = 0;
        for (var k = 0; k < active.Count; k++)
        {
            switch (t)
            {
                case < 2.5: continue;
                case > 5: goto done;
                case > 4: dx[1] += 1; goto default;
                default: dx[1] += active[k]; break;
            }

            dx[1] *= 2;
        }

        var at = Array.BinarySearch([0.5, 1, 2, 4], t);
        dx[1] -= x[0] * (at < 0 ? ~at : at);
    done:;
    }

    static double Rate(double t)
    {
        for (var i = 1; i < Plan.Length; i++)
            if (t >= Plan[i - 1].Until && t < Plan[i].Until) return Plan[i].Rate;
        return 0;
    }
}

[ReachModel(States = 3, Discrete = true)]
partial class Steps
{
    static void F(double t, Input x, Output dx)
    {
        var k = (int)t;
        dx[0] = t == 3 ? x[1] : k % 3 == 0 ? x[0] : t <= 7 ? 1 : 2;
        dx[1] = x[k % 3] * Round(t / 2) + (k - 9) / 4 + (int.IsEvenInteger(k) ? 1 : 0);
        dx[2] = k switch { 0 or 1 => x[2], < 10 => -x[2], _ => t % 4 };
    }
}
