// ipfc as a library: build a case, watch it run, and read its final state. It works alone and under mpirun.
using IpfcHpc;

const string Toml = """
    [model]
    scales = [1, "2*cos(pi/12)", "(2*cos(pi/12))^2", "(2*cos(pi/12))^3", "(2*cos(pi/12))^4"]
    epsilon = -2
    alpha = 2

    [lattice]
    symmetry = "dodecagonal"
    size = 12
    basis = "auto"

    [initial]
    rings = 0.1
    """;

return Job.Run(() =>
{
    var simulation = Simulation.Parse("quench", Toml, "time.scheme=etdrk4", "time.end=1", "time.steps=128");
    var result = simulation.Run(
        new RunOptions
        {
            Overwrite = true,
            OnWarning = Console.Error.WriteLine,
            OnStep = report =>
            {
                if (Job.IsRoot && report.Step % 32 == 0)
                    Console.WriteLine($"step {report.Step}: t = {report.Time}, energy {report.Energy}");
            },
        }
    );

    if (Job.IsRoot && result.Status == RunStatus.Completed)
    {
        Console.WriteLine($"{result.Status}: energy {result.Energy}, {result.Structure}");
        var peaks = State.Open(Path.Combine(result.Folder, "final.h5")).Peaks(error: 1e-4, most: 1000);
        Console.WriteLine($"{peaks.Count} peaks, the strongest at k = ({string.Join(", ", peaks[0].WaveVector)})");
    }

    return result.Status == RunStatus.Completed ? 0 : 3;
});
