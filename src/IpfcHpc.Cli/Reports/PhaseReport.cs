using IpfcHpc.Cli.Pictures;
using IpfcHpc.Phases;
using IpfcHpc.Phases.Diagram;
using IpfcHpc.Platform;

namespace IpfcHpc.Cli.Reports;

/// <summary>The page of a search: the diagram, and each phase with its pictures.</summary>
internal static class PhaseReport
{
    public static string Page(PhaseResult result, PhasePictures pictures)
    {
        var map = result.Map;
        var page = new HtmlPage(
            "The lowest phases of "
                + $"{string.Join(", ", result.Family.CasesAt(result.Family.Middle).Select(spec => spec.Name))}"
        );
        page.Paragraph(string.Join("; ", ModelTitle.Lines(result.Family)));
        page.Notice(
            $"A search is no proof. These are the lowest phases that {Units.Count(map.Starts, "start")} reached at "
                + $"{Units.Count(map.Searched.Count, "point")}, on the cases' lattices, on the crystal lattices "
                + "that the rings span, and "
                + "downhill of unstable waves. A lower phase may exist on another lattice, or have been missed "
                + "by every start. "
                + "If few starts found a phase, search again with more --starts or another --seed."
        );
        foreach (var warning in PhaseText.Warnings(result))
            page.Notice(char.ToUpperInvariant(warning[0]) + warning[1..]);
        page.Figure(pictures.Diagram, "The phase diagram");
        page.Table(PhaseText.Phases(result));
        if (map.Keys.Length == 1 && map.Borders.Count > 0)
        {
            page.Heading("Boundaries");
            page.Table(PhaseText.Borders(map));
        }

        if (map.TriplePoints.Count > 0)
        {
            page.Heading("Triple points");
            page.Table(PhaseText.TriplePoints(map));
        }

        foreach (var named in map.Phases)
        {
            page.Heading(named.Name);
            page.Facts(Facts(result, named));
            if (pictures.Portraits.TryGetValue(named, out var portrait))
                page.Pictures(
                    (portrait.Pattern, $"The pattern of {named.Name}"),
                    (portrait.Diffraction, $"The diffraction of {named.Name}")
                );
        }

        return page.ToString();
    }

    private static IEnumerable<string?[]> Facts(PhaseResult result, NamedPhase named)
    {
        var (state, keys) = (result.StateOf(named), result.Map.Keys);
        var found =
            keys.Length == 0
                ? $"{named.Hits} of {result.Map.Starts}"
                : $"{named.Hits}, at the points where it is the lowest";
        var wave = named.Verdict is { FellInto: [] } verdict
            ? $"the least eigenvalue is {Units.Rounded(verdict.Eigenvalue, 4)}, at κ = "
                + $"({string.Join(", ", verdict.Vector.Select(x => Units.Rounded(Math.Round(x, 9), 5)))})"
            : "it fell into a lower state";
        return
        [
            [
                "shown at",
                keys.Length == 0
                    ? null
                    : string.Join(", ", keys.Zip(named.Point, (key, x) => $"{key.Key} = {PhaseText.Value(x)}")),
            ],
            [
                "energy",
                Units.Rounded(result.EnergyOf(named), 12)
                    + (state.Error > 0 ? $" ± {Units.Rounded(state.Error, 1)}" : ""),
            ],
            [
                "the same energy as",
                named.Ties.Length == 0 ? null : $"other states, within the errors: {string.Join(", ", named.Ties)}",
            ],
            ["rank", $"{named.Phase.Pattern.Rank}"],
            [
                "starts that found it",
                named.Hits > 0 ? found : "none: it came from an unstable wave, or from another point",
            ],
            [
                "stability",
                named.Verdict?.Stable switch
                {
                    true => "no unstable wave was found",
                    false => $"unstable: {wave}",
                    null => $"undecided: {wave}",
                },
            ],
            ["grid", state.Size.Length == 0 ? null : Units.List(state.Size, "×")],
            ["state", named.StateFile],
        ];
    }
}
