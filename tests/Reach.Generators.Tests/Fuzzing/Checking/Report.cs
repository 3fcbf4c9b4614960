using Reach.Generators.Tests.Fuzzing.Derivation;
using static System.FormattableString;

namespace Reach.Generators.Tests.Fuzzing.Checking;

/// <summary>What a run of many programs came to.</summary>
internal sealed class Report(IReadOnlyList<(RandomProgram Program, Outcome Outcome)> results)
{
    /// <summary>How many of the commonest refusals, and of the most refused productions, are listed.</summary>
    private const int Listed = 12;

    /// <summary>A production needs this many uses for its share of refusals to mean something.</summary>
    private const int FewestUses = 5;

    public double AcceptedShare => (double)results.Count(result => IsAccepted(result.Outcome)) / results.Count;

    /// <summary>The share of the points at which the accepted models had a value, and so were compared with F.</summary>
    public double ComparedShare =>
        Outcomes(Finding.Agrees).Select(outcome => outcome.ComparedShare).DefaultIfEmpty().Average();

    public IEnumerable<string> Lines()
    {
        var findings = results.CountBy(result => result.Outcome.Finding).Select(count => $"{count.Key} {count.Value}");
        yield return $"{results.Count} programs: {string.Join(", ", findings)}";
        yield return Invariant($"{AcceptedShare:P1} were accepted, and had a value at {ComparedShare:P1} of the points.");

        var uses = results.SelectMany(result => result.Program.Productions, (result, production) => (production, result.Outcome))
            .ToLookup(use => use.production, use => IsAccepted(use.Outcome));
        var accepted = uses.Count(use => use.Contains(true));
        yield return $"Of {Grammar.Productions.Length} productions, {uses.Count} were used, and {accepted} in an accepted program.";

        yield return "The commonest refusals:";
        foreach (var (reason, count) in Outcomes(Finding.Refused).CountBy(Reason).OrderByDescending(entry => entry.Value).Take(Listed))
        {
            yield return $"  {count} {reason}";
        }

        yield return "The productions that were accepted least:";
        var ranked = uses.Where(use => use.Count() >= FewestUses).OrderBy(use => use.Average(isAccepted => isAccepted ? 1 : 0));
        foreach (var use in ranked.Take(Listed))
        {
            yield return $"  {use.Count(isAccepted => isAccepted)} of {use.Count()}: {use.Key.Template.ReplaceLineEndings(" ")}";
        }
    }

    private static bool IsAccepted(Outcome outcome) =>
        outcome.Finding is not (Finding.Refused or Finding.InvalidProgram or Finding.GeneratorCrashed);

    /// <summary>The diagnostic's id and the end of its message, since the start quotes the program.</summary>
    private static string Reason(Outcome outcome) =>
        outcome.Detail.Split('\'') is [var start, _, .., var end] ? $"{start}...{end}" : outcome.Detail;

    private IEnumerable<Outcome> Outcomes(Finding finding) =>
        results.Select(result => result.Outcome).Where(outcome => outcome.Finding == finding);
}
