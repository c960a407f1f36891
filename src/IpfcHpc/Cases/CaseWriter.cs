using System.Text;
using IpfcHpc.Platform;

namespace IpfcHpc.Cases;

/// <summary>Writes a case with every default filled in and every number exact, so that it reads back the same.</summary>
internal static class CaseWriter
{
    public static string ToToml(this CaseSpec spec) =>
        string.Join(
            '\n',
            spec.Entries()
                .GroupBy(entry => entry.Key.Split('.')[0])
                .Select(table =>
                    $"[{table.Key}]\n"
                    + string.Concat(table.Select(entry => $"{entry.Key.Split('.')[1]} = {entry.Value}\n"))
                )
        );

    /// <summary>Each key that is set, with its value as TOML.</summary>
    public static OrderedDictionary<string, string> Entries(this CaseSpec spec)
    {
        var (model, lattice, initial, time, relax, output) = (
            spec.Model,
            spec.Lattice,
            spec.Initial,
            spec.Time,
            spec.Relax,
            spec.Output
        );
        (string Key, object? Value)[] entries =
        [
            ("model.scales", model.Scales),
            ("model.epsilon", model.Epsilon),
            ("model.alpha", model.Alpha),
            ("model.c", model.C),
            ("lattice.symmetry", lattice.Symmetry),
            ("lattice.projection", lattice.Symmetry is null ? lattice.Projection : null),
            ("lattice.size", lattice.Size),
            ("lattice.basis", (object?)lattice.Basis ?? "auto"),
            ("lattice.dealias", lattice.Dealias),
            ("initial.indices", initial.InIdentityBasis ? "identity" : null),
            ("initial.rings", initial.Rings),
            (
                "initial.modes",
                initial.Modes.Count == 0
                    ? null
                    : initial
                        .Modes.Select(mode => (double[])[.. mode.Index, mode.Value.Real, mode.Value.Imaginary])
                        .ToArray()
            ),
            ("initial.modes_file", initial.ModesFile),
            ("initial.field", initial.Field),
            ("initial.state", initial.State),
            ("initial.noise", initial.Noise),
            ("initial.seed", initial.Seed),
            ("time.scheme", time?.Scheme),
            ("time.end", time?.End),
            ("time.steps", time?.Steps),
            ("time.tolerance", time?.Tolerance),
            (
                "time.nodes",
                time is null ? null
                : time.ChebyshevNodes ? "chebyshev"
                : "uniform"
            ),
            ("time.c1", time?.C1),
            ("time.window", time?.Window),
            ("time.sweeps", time?.Sweeps),
            ("relax.target", relax?.Target),
            ("relax.tolerance", relax?.Tolerance),
            ("relax.max_iterations", relax?.MaxIterations),
            ("output.history_every", output.HistoryEvery),
            ("output.snapshot_times", output.SnapshotTimes),
            ("output.checkpoint_every", output.CheckpointEvery),
            ("output.checkpoint_minutes", output.CheckpointMinutes),
        ];
        return new(
            entries
                .Where(entry => entry.Value is not null)
                .Select(entry => KeyValuePair.Create(entry.Key, Toml(entry.Value!)))
        );
    }

    private static string Toml(object value) =>
        value switch
        {
            bool flag => flag ? "true" : "false",
            double real => Units.Exact(real + 0.0),
            string text => Quoted(text),
            double[][] rows => $"[\n{string.Concat(rows.Select(row => $"  {Toml(row)},\n"))}]",
            Array items => $"[{string.Join(", ", items.Cast<object>().Select(Toml))}]",
            _ => FormattableString.Invariant($"{value}"),
        };

    private static string Quoted(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (var c in text)
            quoted.Append(
                c is '"' or '\\' ? $"\\{c}"
                : char.IsControl(c) || c is '\u2028' or '\u2029' ? $"\\u{(int)c:X4}"
                : $"{c}"
            );
        return quoted.Append('"').ToString();
    }
}
