namespace Reach;

/// <summary>
/// Marks a partial class whose static method <c>F</c> gives x' = f(t, x, p). The generator differentiates it and adds a
/// static <c>Model</c> property to the class.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class ReachModelAttribute : Attribute
{
    /// <summary>The number of states. Needed where <c>F</c> takes spans.</summary>
    public int States { get; set; }

    /// <summary>The number of parameters, where <c>F</c> takes spans. The default is 0.</summary>
    public int Parameters { get; set; }

    /// <summary>Makes <c>F</c> the map x⁺ = F(t, x, p), with t a whole step number.</summary>
    public bool Discrete { get; set; }
}
