namespace Reach.Proofs.Covers;

/// <summary>
/// Parts of a box, with some inputs pinned at their ends, among which each state is greatest and least at every time. Where a
/// state only rises with an input, moving that input to its upper end cannot lower the state, whatever the others are.
/// </summary>
internal static class Corners
{
    /// <summary>The parts, for inputs whose signs a survey proves. The other inputs keep their ranges.</summary>
    public static List<Interval[]> Of(SlopeSurvey survey, int states, int[] inputs)
    {
        var pinned = inputs.Select(input => (Input: input, Signs: survey.SignsBy(input))).Where(pin => pin.Signs is not null).ToArray();

        // A state asks for an end of each input that reaches it, and shares a corner with any that asks for nothing else.
        List<int[]> corners = [];
        for (var entry = 0; entry < 2 * states; entry++)
        {
            var wishes = Array.ConvertAll(pinned, pin => pin.Signs![entry / 2] * (entry % 2 == 0 ? 1 : -1));
            var corner = corners.Find(ends => ends.Zip(wishes).All(pair => pair.First * pair.Second >= 0));
            if (corner is null)
            {
                corners.Add(wishes);
                continue;
            }

            for (var k = 0; k < wishes.Length; k++)
            {
                corner[k] = wishes[k] == 0 ? corner[k] : wishes[k];
            }
        }

        return corners.ConvertAll(ends =>
        {
            Interval[] part = [.. survey.Inputs];
            foreach (var (end, (input, _)) in ends.Zip(pinned))
            {
                part[input] = end > 0 ? part[input].Hi : part[input].Lo;
            }

            return part;
        });
    }
}
