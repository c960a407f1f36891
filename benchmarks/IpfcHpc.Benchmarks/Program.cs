using IpfcHpc;
using IpfcHpc.Benchmarks;

if (args is [NetworkBenchmark.ProbeArgument, var steps, var path, .. var overrides])
    return Job.Run(() => NetworkBenchmark.Probe(int.Parse(steps), path, overrides));

var parts = new OrderedDictionary<string, Action>
{
    ["steps"] = () => StepBenchmark.AgainstYardstick([24, 32, 48], rounds: 5),
    ["sizes"] = () => JobBenchmark.Run(SizeBenchmark.Rows),
    ["awkward"] = SizeBenchmark.AgainstYardstick,
    ["sweep"] = () => JobBenchmark.Run(SweepBenchmark.Rows),
    ["phases"] = PhasesBenchmark.Run,
    ["solvers"] = () => JobBenchmark.Run(SolverBenchmark.Rows),
    ["engines"] = StepBenchmark.EnginesInSixDimensions,
    ["answer"] = AnswerBenchmark.Run,
    ["start"] = StartBenchmark.Run,
    ["limits"] = LimitBenchmark.Run,
    ["threads"] = StepBenchmark.SecondCore,
    ["network"] = NetworkBenchmark.Run,
    ["nodes"] = NetworkBenchmark.Modelled,
    ["checkpoint"] = ResourceBenchmark.Checkpoints,
    ["memory"] = ResourceBenchmark.Memory,
    ["stability"] = () => JobBenchmark.Run(StabilityBenchmark.Rows),
    ["long-phases"] = PhasesBenchmark.RunLong,
    ["growth"] = SizeBenchmark.Growth,
    ["large"] = () => StepBenchmark.AgainstYardstick([64, 96], rounds: 3),
    ["narrow"] = () => StepBenchmark.AgainstYardstick([24, 32, 48], rounds: 3, "DOTNET_EnableAVX512=0"),
};
if (args.FirstOrDefault(name => !parts.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine(
        $"error: there is no benchmark '{unknown}'. The choices are {string.Join(", ", parts.Keys)}."
    );
    return 2;
}

Console.WriteLine(
    string.Join(
            ", ",
            File.ReadLines("/proc/cpuinfo")
                .Where(line =>
                    line.StartsWith("model name", StringComparison.Ordinal)
                    || line.StartsWith("cpu family", StringComparison.Ordinal)
                )
                .Distinct()
        )
        .Replace("\t", "", StringComparison.Ordinal)
);
foreach (var name in args.Length > 0 ? args : parts.Keys.SkipLast(4))
{
    Console.WriteLine($"\n## {name}\n");
    parts[name]();
}

return 0;
