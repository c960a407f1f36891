using Fastenshtein;
using IpfcHpc.Cases.Text;

namespace IpfcHpc.Cases;

/// <summary>The keys of a case file with its overrides applied, all of them known.</summary>
internal sealed class CaseKeys
{
    private readonly Dictionary<string, CaseValue> _values;
    private readonly string _source;

    public CaseKeys(string text, string source, IEnumerable<string> overrides)
    {
        _source = source;
        _values = TomlEntries
            .Parse(text, source)
            .ToDictionary(entry => entry.Key, entry => Checked(new CaseValue(source, entry.Key, entry.Value, false)));
        foreach (var setting in overrides)
        {
            if (setting.Split('=', 2) is not [var name, var value])
                throw new BadInputException(
                    $"--set {TextFile.Quote(setting)} has no value. Write it like --set time.steps=64."
                );
            var key = name.Trim().ToLowerInvariant();
            _values[key] = Checked(new CaseValue(source, key, TomlEntries.Loose(value), true));
            if (Rival(key) is { } rival && this[rival] is { FromCommandLine: false })
                _values.Remove(rival);
        }
    }

    public static IReadOnlyList<string> Known { get; } =
    [
        "model.scales",
        "model.epsilon",
        "model.alpha",
        "model.c",
        "lattice.symmetry",
        "lattice.projection",
        "lattice.size",
        "lattice.basis",
        "lattice.dealias",
        "initial.rings",
        "initial.modes",
        "initial.modes_file",
        "initial.field",
        "initial.noise",
        "initial.seed",
        "initial.state",
        "initial.indices",
        "time.scheme",
        "time.end",
        "time.steps",
        "time.tolerance",
        "time.nodes",
        "time.c1",
        "time.window",
        "time.sweeps",
        "relax.target",
        "relax.tolerance",
        "relax.max_iterations",
        "output.history_every",
        "output.snapshot_times",
        "output.checkpoint_every",
        "output.checkpoint_minutes",
    ];

    public CaseValue? this[string key] => _values.GetValueOrDefault(key);

    public static string Nearest(string given, IEnumerable<string> names)
    {
        var start = given[..Math.Min(given.Length, 100)];
        return names.MinBy(name => Levenshtein.Distance(start, name))!;
    }

    public bool HasTable(string table) =>
        _values.Keys.Any(key => key.StartsWith(table + ".", StringComparison.Ordinal));

    public CaseValue Required(string key, string example) =>
        this[key]
        ?? throw new BadInputException(
            $"{_source}: {key} is missing. Add a line like {key.Split('.')[1]} = {example} under [{key.Split('.')[0]}]."
        );

    /// <summary>The key in the file that an override of this one replaces.</summary>
    private static string? Rival(string key) =>
        key switch
        {
            "time.steps" => "time.tolerance",
            "lattice.symmetry" => "lattice.projection",
            "lattice.projection" => "lattice.symmetry",
            _ => null,
        };

    private static CaseValue Checked(CaseValue value)
    {
        if (Known.Contains(value.Key))
            return value;
        var name = value.Key.Split('.')[^1];
        var misplaced = Known.Where(key => key.Split('.')[1] == name).ToList();
        throw (value with { Key = TextFile.Quote(value.Key)[1..^1] }).Error(
            $"unknown key. Did you mean {Nearest(value.Key, misplaced.Count > 0 ? misplaced : Known)}?"
        );
    }
}
