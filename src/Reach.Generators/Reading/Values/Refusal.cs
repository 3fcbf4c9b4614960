using Microsoft.CodeAnalysis;

namespace Reach.Generators.Reading.Values;

/// <summary>Stops the reading of a model. The message's first argument is the offending code, and the details follow.</summary>
internal class Refusal(DiagnosticDescriptor descriptor, params object[] details) : Exception(descriptor.Id)
{
    public DiagnosticDescriptor Descriptor => descriptor;

    public object[] Details => details;

    public static Refusal Unsupported(string advice) => new(Diagnostics.Unsupported, advice);
}

/// <summary>The user's code throws on the path being read. It is a refusal only if every path does.</summary>
internal sealed class Thrown(DiagnosticDescriptor descriptor, params object[] details) : Refusal(descriptor, details)
{
    public static Thrown Because(string reason) => new(Diagnostics.Throws, reason);

    public static Thrown OutOfRange(string asked, int length) => new(Diagnostics.OutOfRange, asked, length);
}
