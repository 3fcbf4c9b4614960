namespace Reach.Generators.Symbolics;

/// <summary>A model passed one of the <see cref="Limits"/>. The message names it, as in "2,000 nested calls".</summary>
internal sealed class LimitException(int limit, string unit) : Exception(FormattableString.Invariant($"{limit:N0} {unit}"));
