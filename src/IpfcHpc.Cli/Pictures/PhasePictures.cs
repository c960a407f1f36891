using IpfcHpc.Phases;
using IpfcHpc.Phases.Diagram;
using IpfcHpc.Phases.Tasks;

namespace IpfcHpc.Cli.Pictures;

/// <summary>All pictures of a search, as PNG files. The uniform state has none.</summary>
internal sealed record PhasePictures(
    byte[] Diagram,
    Dictionary<NamedPhase, (byte[] Pattern, byte[] Diffraction)> Portraits
)
{
    /// <summary>The plotting library shares its fonts among all pictures.</summary>
    private static readonly Lock Drawing = new();

    /// <summary>Each picture is a task of its own, so that the ranks end together. Collective.</summary>
    public static PhasePictures Draw(PhaseResult result, Workshop workshop)
    {
        var shown = result.Map.Phases.FindAll(named => !result.StateOf(named).Pattern.IsUniform);
        Func<Picture> Morphology(NamedPhase named) =>
            () => Portrait.Morphology(named.Name, result.StateOf(named).Pattern);
        Func<Picture> Diffraction(NamedPhase named) =>
            () => Portrait.Diffraction(named.Name, result.StateOf(named).Pattern, result.Family.At(named.Point).Model);

        Func<Picture>[] pictures =
        [
            () => PhaseDiagram.Of(result),
            .. shown.Select(Morphology),
            .. shown.Select(Diffraction),
        ];
        var files = workshop.Do(pictures, _ => null, (picture, _) => Render(picture), 0.9);
        return new PhasePictures(
            files[0].Bytes,
            shown
                .Index()
                .ToDictionary(
                    entry => entry.Item,
                    entry => (files[1 + entry.Index].Bytes, files[1 + shown.Count + entry.Index].Bytes)
                )
        );
    }

    private static PngFile Render(Func<Picture> picture)
    {
        lock (Drawing)
            return new PngFile(picture().Png());
    }

    private sealed record PngFile(byte[] Bytes) : IRecord<PngFile>
    {
        public static PngFile Read(BinaryReader reader) => new(reader.ReadBytes(reader.ReadInt32()));

        public void Write(BinaryWriter writer)
        {
            writer.Write(Bytes.Length);
            writer.Write(Bytes);
        }
    }
}
