using Reach.Enclosures.Polynomials;
using Reach.Intervals;
using static Reach.Enclosures.TaylorModels.Upward;

namespace Reach.Enclosures.TaylorModels;

/// <summary>One lane of the Taylor models: at an instant, or over the step that was just proved.</summary>
internal sealed unsafe class TaylorSegment(TaylorPlan plan, Basis basis, ModelSeries series, StepProof proof, Remainder remainder) : Segment
{
    private MonomialSet? withTime;

    public int Lane { get; set; }

    public override Interval Range(int state) => Time.IsPoint ? proof.OverStart.Ranges[state][Lane] : proof.Swept[state][Lane];

    public override double[]? InputAt(ReadOnlySpan<double> point)
    {
        var piece = proof.Pieces[Lane];
        var input = Array.ConvertAll(piece, range => range.Middle);
        for (var v = 0; v < plan.Variables.Length; v++)
        {
            input[plan.Variables[v]] = piece[plan.Variables[v]].At((point[v] + 1) / 2);
        }

        return input;
    }

    protected override void Project(ReadOnlySpan<Weight> form, Polynomial target)
    {
        var (degrees, isInstant, lane) = (series.Degrees, Time.IsPoint, Lane);
        target.Reset(isInstant ? basis.Monomials : withTime ??= basis.WithTime([.. degrees, 0]));
        var coefficients = target.Coefficients;
        var step = proof.Step[lane];
        double error = 0, size = 0;
        foreach (var (state, factor) in form)
        {
            var (weight, first) = (factor, 0);
            for (var k = 0; k < (isInstant ? 1 : degrees.Length); k++)
            {
                var model = series[state] + k;
                var source = (double*)model->Coefficients + lane;
                for (int i = k == 0 ? 1 : 0, end = model->Degree < 0 ? 0 : basis.Ends[model->Degree]; i < end; i++)
                {
                    coefficients[first + i] += weight * source[i * Count];
                }

                error += Math.Abs(weight) * model->Error[lane];
                size += Math.Abs(weight) * (k == 0 ? model->Spread : model->Norm)[lane];
                (weight, first) = (weight * step, first + basis.Ends[degrees[k]]);
            }

            var constant = series[state]->Constant[lane];
            target.Add(double.IsFinite(constant) ? Interval.Point(constant) * factor : Interval.Undefined);
            error += Math.Abs(factor) * (isInstant ? remainder.Sizes[state] : proof.Transition.Sweep[state] + proof.Drift[state])[lane];
            if (!isInstant)
            {
                var next = proof.NextTerm(state);
                coefficients[first] += weight * next.Middle[lane];
                error += Math.Abs(weight) * next.Radius[lane];
                size += Math.Abs(weight * next.Middle[lane]);
            }
        }

        // Each power of the step carries the step's own rounding and that of one product.
        target.Error = Rounding.AddUp(target.Error, Up(error + (size * Gamma((2 * degrees.Length) + form.Length + 2))));
    }
}
