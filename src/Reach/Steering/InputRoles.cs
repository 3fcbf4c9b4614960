using Reach.Proofs.Programs;

namespace Reach.Steering;

/// <summary>
/// Which inputs with width can make the flow other than affine. It steers the choice of monomials and of splits; a
/// product that the monomials do not hold is bounded like any other.
/// </summary>
internal sealed class InputRoles
{
    public InputRoles(TaylorProgram program, Interval[] inputs, bool[] isRead)
    {
        var code = program.Code[..program.RateEnd];
        var operands = Array.ConvertAll(code, instruction => instruction.Operands.ToArray());
        var users = Array.ConvertAll(code, _ => new List<int>());
        for (var slot = 0; slot < code.Length; slot++)
        {
            operands[slot] = slot < program.States ? [program.Rates[slot]] : operands[slot];
            Array.ForEach(operands[slot], operand => users[operand].Add(slot));
        }

        var slots = Enumerable.Range(0, code.Length).ToArray();
        int[] sources = [.. slots.Where(slot => code[slot].Kind == Kind.Input && !inputs[code[slot].A].IsPoint)];
        var varies = Spread(sources, users);
        var curves = Spread(slots.Where(slot => code[slot].Kind is Kind.Product or Kind.Reciprocal or Kind.Function && operands[slot].All(operand => varies[operand])), operands);

        Curved = [.. sources.Where(slot => curves[slot]).Select(slot => code[slot].A)];
        Straight = [.. sources.Where(slot => !curves[slot]).Select(slot => code[slot].A)];

        // A Select's guard is no operand of its blend, so with relaxations every input that f reads may matter.
        Splittable = program.Relaxations.Length == 0 ? Curved : [.. sources.Select(slot => code[slot].A).Where(j => isRead[j])];
    }

    /// <summary>The inputs that reach a nonlinear operation.</summary>
    public int[] Curved { get; }

    /// <summary>The other inputs with width that the flow depends on. They need only their own linear term.</summary>
    public int[] Straight { get; }

    /// <summary>The inputs whose splitting can tighten an enclosure.</summary>
    public int[] Splittable { get; }

    private static bool[] Spread(IEnumerable<int> seeds, IReadOnlyList<int>[] links)
    {
        var marked = new bool[links.Length];
        var open = new Stack<int>(seeds);
        while (open.TryPop(out var slot))
        {
            if (!marked[slot])
            {
                marked[slot] = true;
                foreach (var next in links[slot])
                {
                    open.Push(next);
                }
            }
        }

        return marked;
    }
}
