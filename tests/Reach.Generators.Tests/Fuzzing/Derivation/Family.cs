namespace Reach.Generators.Tests.Fuzzing.Derivation;

/// <summary>
/// Productions for one part of C#. To extend the grammar, add to a family's constructor or derive a new one, which
/// <see cref="Grammar"/> finds by itself. An expression must be safe to use as an operand, and every filling must compile.
/// </summary>
internal abstract class Family
{
    /// <summary>The weight of productions that are often refused, so that they do not take most programs with them.</summary>
    protected const double Rare = 0.2;

    /// <summary>The weight of productions that tie a program's parts together.</summary>
    protected const double Often = 4;

    public List<Sort> Sorts { get; } = [];

    public List<Production> Productions { get; } = [];

    /// <summary>Types that the productions use, compiled once for a batch of programs.</summary>
    public virtual string SharedCode => "";

    protected void Sort(string name, Level level = Level.State, string? digest = null, bool hasEffects = false) =>
        Sorts.Add(new(name, level, digest, hasEffects));

    protected void Rules(string sort, params string[] templates) => Rules(sort, 1, templates);

    protected void Rules(string sort, double weight, params string[] templates) =>
        Productions.AddRange(templates.Select(template => new Production(this, sort, template) { Weight = weight }));

    protected void Leaves(string sort, params string[] templates) => Leaves(sort, 1, templates);

    protected void Leaves(string sort, double weight, params string[] templates) =>
        Productions.AddRange(templates.Select(template => new Production(this, sort, template) { Weight = weight, IsLeaf = true }));

    /// <summary>A sort that is only a choice of words, such as operators or names of types.</summary>
    protected void Words(string sort, params string[] words)
    {
        Sort(sort);
        Leaves(sort, words);
    }

    protected void Jumping(Jumps jump, params string[] statements) =>
        Productions.AddRange(statements.Select(template => new Production(this, "statement", template) { Jump = jump, Weight = Often }));

    /// <summary>Statements that declare <c>$v</c>. One without a hole for another variable is a leaf.</summary>
    protected void Declarations(string sort, Access access, params string[] templates) =>
        Productions.AddRange(templates.Select(template =>
            new Production(this, sort, template) { Declares = access, IsLeaf = !template.Contains('@') && !template.Contains("#place") }));
}
