using System.Globalization;
using Reach.Intervals;
using Reach.Methods;
using Reach.Simulations;
using Reach.Steering;
using Reach.Work;

namespace Reach;

/// <summary>Where a system can be at the end of its horizon, how firmly that is known, and how tight it is.</summary>
public sealed class ReachResult
{
    private readonly Visit[] visits;
    private readonly double[] gaps;

    internal ReachResult(
        ReachMethod method, Extremes extremes, Interval[] outer, Guarantee guarantee,
        IntervalMatrix? sensitivity = null, Deadline deadline = default)
    {
        (Method, Scenario, Guarantee, Sensitivity) = (method, extremes.Scenario, guarantee, sensitivity);
        ModelCheck.Verify(Scenario, extremes.Visits);
        visits = [.. extremes.Visits];
        (var inner, gaps) = StateHull.Compare(extremes, 0, outer, deadline);
        (Outer, Inner, Gap) = (new(outer, Scenario.Model.StateNames), new(inner, Scenario.Model.StateNames), gaps.Max());
        SignStableCount = sensitivity?.Span.ToArray().Count(entry => entry.Lo >= 0 || entry.Hi <= 0);
    }

    /// <summary>Holds every state that is reachable at <see cref="Time"/>, as firmly as <see cref="Guarantee"/> says.</summary>
    public Box Outer { get; }

    /// <summary>Spanned by simulated trajectories: no box that holds them all is narrower.</summary>
    public Box Inner { get; }

    /// <summary>
    /// The largest share by which a state's <see cref="Outer"/> is wider than its <see cref="Inner"/>. Excess width under
    /// 10⁻⁹ of the state's largest magnitude counts as none.
    /// </summary>
    public double Gap { get; }

    /// <summary>How firmly <see cref="Outer"/> holds every reachable state.</summary>
    public Guarantee Guarantee { get; }

    /// <summary>The n × (n + q) bounds that a sensitivity method used; otherwise null.</summary>
    public IntervalMatrix? Sensitivity { get; }

    /// <summary>How many entries of <see cref="Sensitivity"/> do not change sign. Where none does, the box is the hull.</summary>
    public int? SignStableCount { get; }

    /// <summary>The end of the horizon.</summary>
    public double Time => Scenario.End;

    /// <summary>The method that gave this result.</summary>
    public ReachMethod Method { get; }

    /// <summary>Says which goal the method missed and why, such as its tolerance at the time limit; otherwise null. The guarantee still holds.</summary>
    public string? Shortfall { get; private set; }

    internal Scenario Scenario { get; }

    internal IEnumerable<Visit> Visits => visits;

    /// <summary>The trajectory at the lower end of a state's <see cref="Inner"/>.</summary>
    public Witness Lowest(int state) => Extreme(state, 0);

    /// <inheritdoc cref="Lowest(int)"/>
    public Witness Lowest(string state) => Lowest(NameList.IndexOf(Scenario.Model.StateNames, state, nameof(state)));

    /// <summary>The trajectory at the upper end of a state's <see cref="Inner"/>.</summary>
    public Witness Highest(int state) => Extreme(state, 1);

    /// <inheritdoc cref="Highest(int)"/>
    public Witness Highest(string state) => Highest(NameList.IndexOf(Scenario.Model.StateNames, state, nameof(state)));

    /// <summary>The result as JSON, with every double written so that it reads back exactly.</summary>
    public string ToJson() => JsonReport.ToText(WriteJson);

    /// <inheritdoc cref="ToJson()"/>
    public string ToJson(JsonSettings settings) => JsonReport.ToText(stream => WriteJson(stream, settings));

    /// <summary>Writes the result as JSON in UTF-8, a little at a time. The stream stays open.</summary>
    public void WriteJson(Stream stream) => WriteJson(stream, new());

    /// <inheritdoc cref="WriteJson(Stream)"/>
    public void WriteJson(Stream stream, JsonSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        JsonReport.Write(stream, "result", Scenario, json => Write(json, settings));
    }

    /// <summary>A table of each state's bounds, rounded outward, and its gap; then the guarantee.</summary>
    public override string ToString()
    {
        var table = TextTable.Of(
            ["State", "Lower", "Upper", "Gap"],
            Outer.Select((range, i) => OutwardText.Ends(range) is var (lower, upper) ? new[] { Outer.Names![i], lower, upper, OutwardText.Percent(gaps[i]) } : []));
        var claim = Guarantee switch
        {
            Guarantee.Certified => "is proved to hold",
            Guarantee.Conditional => "holds, if the given bounds do,",
            _ => "rests on samples, and is not proved to hold",
        };
        string?[] lines =
        [
            table,
            $"{Guarantee.Heading(Gap)}: this box {claim} every state that is reachable at t = {Scenario.Show(Time)}.",
            Sensitivity is null ? null : string.Create(CultureInfo.InvariantCulture, $"{SignStableCount} of the {Sensitivity.Span.Length} sensitivities are sign-stable."),
            Shortfall,
        ];
        return string.Join(Environment.NewLine, lines.OfType<string>());
    }

    /// <summary>For a method, before it hands the result out.</summary>
    internal ReachResult With(string? shortfall)
    {
        Shortfall = shortfall;
        return this;
    }

    private Witness Extreme(int state, int side) => (uint)state < (uint)Outer.Count
        ? new(Scenario, visits[(2 * state) + side])
        : throw new ArgumentOutOfRangeException(nameof(state), state, $"The model has {Outer.Count} states.");

    private void Write(JsonReport json, JsonSettings settings)
    {
        json.Text("method", Method.ToString());
        json.Text("guarantee", Guarantee.ToString());
        json.Number("time", Time);
        json.Number("gap", Gap);
        json.Text("shortfall", Shortfall);
        json.Ranges("outer", Outer);
        json.Ranges("inner", Inner);
        json.Matrix("sensitivity", Sensitivity);
        var states = settings.Witnesses ? Enumerable.Range(0, Outer.Count) : null;
        json.List("lowest", states, state => json.Witness(null, Lowest(state)));
        json.List("highest", states, state => json.Witness(null, Highest(state)));
    }
}
