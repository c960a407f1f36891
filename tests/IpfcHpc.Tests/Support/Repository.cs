using IpfcHpc.Cases;

namespace IpfcHpc.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    /// <summary>The release build, which scripts/test makes first.</summary>
    public static string Program =>
        File.Exists(At("artifacts/ipfc/ipfc"))
            ? At("artifacts/ipfc/ipfc")
            : throw new FileNotFoundException("Run scripts/build first.");

    public static string At(string path) => Path.Combine(Root, path);

    public static string Example(string name) => At($"examples/{name}.toml");

    public static CaseSpec Case(string name, params string[] overrides) => CaseReader.Load(Example(name), overrides);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "IpfcHpc.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
