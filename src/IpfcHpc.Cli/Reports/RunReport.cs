using IpfcHpc.Analysis;
using IpfcHpc.Cases;
using IpfcHpc.Cli.Pictures;
using IpfcHpc.Platform;
using IpfcHpc.Runs;
using IpfcHpc.Storage;

namespace IpfcHpc.Cli.Reports;

/// <summary>A run's report.html, and its pictures as files beside it.</summary>
internal static class RunReport
{
    /// <summary>Far below one step of colour.</summary>
    private const double DroppedShare = 1e-6;

    /// <summary>Replaces the report in <paramref name="target"/>, which is the run's folder or any other.</summary>
    public static void Write(
        StoredRun run,
        RunFolder target,
        Stability? stability,
        Func<StateHeader, View> viewOf,
        Action<string> warn
    )
    {
        var page = new HtmlPage(run.Summary?.Text("name") ?? run.Label);
        var pictures = new Dictionary<string, byte[]>();
        (byte[], string) Saved(Picture picture, string name)
        {
            pictures[name] = picture.Png();
            return (pictures[name], name);
        }

        AddOutcome(page, run);
        if (run.Summary?.Findings() is { } findings)
        {
            page.Heading("The final state");
            page.Facts(FindingsText.Rows(findings, stability));
            if (findings.Advice(run.Spec) is { } advice)
                page.Notice(Sentence(advice));
        }

        if (stability is not null && run.States is [.., var last])
        {
            page.Heading("Unstable waves");
            page.Paragraph(
                "Dots mark the strong plane waves of the final state's unstable Bloch waves. Crosses mark its own peaks, "
                    + "and grey lines the rings on which L is least."
            );
            page.Pictures(Saved(WavePictures.Unstable(stability.Search.Map(), viewOf(last.Header)), "unstable-waves"));
        }

        if (run.History.Count > 0)
        {
            page.Heading("Energy");
            var relaxing = run.Spec.Time is null;
            var energy = Saved(HistoryPictures.Energies(run.History, relaxing), "energy");
            page.Pictures(relaxing ? [energy, Saved(HistoryPictures.Residuals(run.History), "residual")] : [energy]);
        }

        foreach (var state in run.States)
        {
            var (header, name) = (state.Header, Path.GetFileNameWithoutExtension(state.Path));
            var title = run.Spec.Time is null ? $"iteration {header.Step}" : $"t = {Units.Rounded(header.Time, 6)}";
            page.Heading($"{Path.GetRelativePath(run.Folder.Root, state.Path)}: {title}");
            try
            {
                var (peaks, view) = (state.Peaks(DroppedShare, View.MostPeaks), viewOf(header));
                page.Paragraph(
                    $"Energy {Units.Exact(header.Energy)}; structure: {Structure.Of(peaks).Name}. Drawn from {Units.Count(peaks.Modes.Count, "pair")} "
                        + $"of modes; the rest change φ by at most {Units.Rounded(peaks.Dropped, 2)}. Grey lines mark |k| = qⱼ."
                );
                if (FalsePattern.InPicture(peaks, view) is { } aliasing)
                {
                    warn($"{state.Path}: {aliasing}");
                    page.Notice(Sentence(aliasing));
                }

                page.Pictures(
                    Saved(StatePictures.Morphology(peaks, view, $"Morphology, {title}"), $"morphology-{name}"),
                    Saved(
                        StatePictures.Diffraction(peaks, header.Scales, view, $"Diffraction pattern, {title}"),
                        $"diffraction-{name}"
                    )
                );
            }
            catch (BadInputException e) when (StateReader.IsDamage(e))
            {
                warn(e.Message);
                page.Notice(e.Message);
            }
        }

        page.Heading("The case as run");
        page.Listing(run.Spec.ToToml());

        FolderKeeper.RemoveReport(target);
        Directory.CreateDirectory(target.Pictures);
        OutputFile.Page(target.Report).WriteText(page.ToString(), warn);
        foreach (var (name, png) in pictures)
            OutputFile.Picture(Path.Combine(target.Pictures, name + ".png")).WriteBytes(png, warn);
    }

    private static string Sentence(string message) =>
        message is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : message;

    private static void AddOutcome(HtmlPage page, StoredRun run)
    {
        var (spec, summary) = (run.Spec, run.Summary);
        string? Number(string key, Func<double, string> format) =>
            summary?.Number(key) is { } value ? format(value) : null;
        if (summary?.Text("message") is { } message)
            page.Notice(Sentence(message));
        page.Facts(
            ["status", summary?.Text("status") ?? "interrupted"],
            ["model", spec.Model.Describe()],
            ["scales", string.Join(", ", spec.Model.Scales.Select(q => Units.Rounded(q, 8)).DefaultIfEmpty("none"))],
            [
                "lattice",
                $"{spec.Lattice.Symmetry ?? "given projection"}, {Units.List(spec.Lattice.Size, " × ")}{(spec.Lattice.Dealias ? ", dealiased" : "")}",
            ],
            ["scheme", summary?.Text("scheme")],
            [
                "reached",
                Number("steps", steps =>
                    spec.Time is null
                        ? $"iteration {steps}"
                        : $"t = {Number("time", Units.Exact)} in {Units.Count((long)steps, "step")}"
                ),
            ],
            ["energy", Number("energy", Units.Exact)],
            ["modified energy", Number("modified_energy", Units.Exact)],
            [
                "stepping",
                Number("stepping_seconds", seconds =>
                    $"{Units.Duration(seconds)} on {summary!.Number("ranks")} × {summary.Number("threads")} ranks × threads, {summary.Text("engine")} engine"
                ),
            ],
            ["peak memory", Number("peak_memory_bytes", Units.Bytes)],
            ["ipfc", summary?.Text("program_version")]
        );
    }
}
