using System.Globalization;
using System.IO.Hashing;
using IpfcHpc.Cases;
using IpfcHpc.Stepping;
using IpfcHpc.Storage;

namespace IpfcHpc.Runs;

/// <summary>Whether a case may go on from a stored state: it must be the same physics, or that run made longer.</summary>
internal static class Continuation
{
    private static readonly char[] Separators = ['[', ']', ',', ' ', '\n'];

    public static CaseSpec StoredCase(StateReader state) =>
        CaseReader.Parse(
            state.Header.Case
                ?? throw new BadInputException(
                    $"{state.Path} holds no case, so no run can go on from it. Use it as initial.state."
                ),
            state.Path
        );

    /// <summary>An automatic basis is the one that the run began with, whatever would be chosen today.</summary>
    public static CaseSpec WithBasisOf(this CaseSpec spec, CaseSpec stored) =>
        spec.Lattice.Basis is null
        && stored.Initial.InIdentityBasis
        && stored.Lattice.Size.Length == spec.Lattice.Size.Length
            ? spec with
            {
                Lattice = spec.Lattice with { Basis = stored.Lattice.Basis },
            }
            : spec;

    /// <summary>The first key of the physics in which two cases differ.</summary>
    public static string? Difference(CaseSpec stored, CaseSpec spec, params string[] free)
    {
        var (before, now) = (stored.Entries(), spec.Entries());
        return CaseKeys
            .Known.Except([.. free, "relax.max_iterations"])
            .Where(key => !key.StartsWith("output.", StringComparison.Ordinal))
            .FirstOrDefault(key =>
                key switch
                {
                    "initial.state" => !SameFile(stored.Initial.State, spec.Initial.State),
                    "initial.modes_file" => !SameFile(stored.Initial.ModesFile, spec.Initial.ModesFile),
                    _ => !SameValue(before.GetValueOrDefault(key, ""), now.GetValueOrDefault(key, "")),
                }
            );
    }

    /// <summary>Refuses a case that cannot go on from a state, and names the key.</summary>
    public static void Check(StateReader state, CaseSpec spec)
    {
        var stored = StoredCase(state);
        string[] free = Extends(stored, spec, state.Header)
            ? ["time.end", "time.steps", "relax.tolerance"]
            : ["relax.tolerance"];
        if (Difference(stored, spec, free) is { } key)
            throw Refusal(state, stored, spec, key);
    }

    public static BadInputException Refusal(StateReader state, CaseSpec stored, CaseSpec spec, string key)
    {
        string Value(CaseSpec of) =>
            Cases.Text.TextFile.Quote(
                string.Concat(
                    of.Entries().GetValueOrDefault(key, "not set").Split('\n', StringSplitOptions.TrimEntries)
                )
            );
        var extension = key is "time.end" or "time.steps"
            ? " A run on uniform steps can be extended by raising time.end and time.steps in proportion."
            : "";
        return spec.Error(
            key,
            $"it is {Value(spec)} here, but {Value(stored)} in {state.Path}, so this is another run.{extension} "
                + "Restore the key, choose another --out (initial.state can start from that file), or use --overwrite."
        );
    }

    private static bool Extends(CaseSpec stored, CaseSpec spec, StateHeader reached)
    {
        if (stored.Time is not { } before || spec.Time is not { } now || before.Scheme != now.Scheme)
            return false;
        if (before.IsAdaptive() && now.IsAdaptive())
            return now.End >= reached.Time;
        var window = before.Entry().Window(before);
        return now.Steps >= reached.Step
            && reached.Step % window == 0
            && now.Entry().Window(now) == window
            && Math.Abs(now.End / now.Steps.Value / (before.End / before.Steps.GetValueOrDefault()) - 1) < 1e-12;
    }

    /// <summary>Another machine's cosine may round an expression differently.</summary>
    private static bool SameValue(string before, string now) =>
        before == now
        || (
            before.Split(Separators) is var these
            && now.Split(Separators) is var those
            && these.Length == those.Length
            && these
                .Zip(those)
                .All(pair =>
                    pair.First == pair.Second
                    || (
                        double.TryParse(pair.First, CultureInfo.InvariantCulture, out var a)
                        && double.TryParse(pair.Second, CultureInfo.InvariantCulture, out var b)
                        && Math.Abs(a - b) < 4e-15 * Math.Abs(a)
                    )
                )
        );

    /// <summary>A study may have been moved or copied with its inputs.</summary>
    private static bool SameFile(string? before, string? now) =>
        before == now
        || (
            before is not null
            && now is not null
            && (
                File.Exists(before) && File.Exists(now)
                    ? Hash(before) == Hash(now)
                    : Path.GetFileName(before) == Path.GetFileName(now)
            )
        );

    private static ulong Hash(string path)
    {
        using var stream = File.OpenRead(path);
        var hash = new XxHash3();
        hash.Append(stream);
        return hash.GetCurrentHashAsUInt64();
    }
}
