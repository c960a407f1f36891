namespace IpfcHpc.Tests.Project;

/// <summary>Each way to install ipfc, run by a user without root. The git build is of the last commit.</summary>
public class InstallationTests : InScratchFolder
{
    [Fact]
    public void TheToolTheArchiveAGitBuildAndTheLibraryAllRunUnderMpi()
    {
        var version = Ipfc("--version").Expect(0).Output.Trim().Split(' ', '+')[1];
        Bash(
                $"""
                git clone --quiet '{Repository.Root}' origin
                git -C origin tag v9.8.7
                origin/scripts/install --from "file://$PWD/origin" --ref v9.8.7 --prefix built
                """
            )
            .Expect(0);
        Bash(
                $"""
                '{Repository.At("scripts/package")}' packages
                mkdir archive && tar -xf packages/ipfc-{version}-linux-*.tar.gz -C archive
                echo "<configuration><packageSources><clear/><add key='local' value='$PWD/packages'/></packageSources></configuration>" > local.config
                dotnet tool install IpfcHpc.Cli --version {version} --tool-path tool --configfile local.config
                """
            )
            .Expect(0);
        Bash(
                $"""
                cp -r origin/samples/QuenchStudy sample
                cache=$(dotnet nuget locals global-packages --list | sed 's/^[^/]*//')
                dotnet build sample --disable-build-servers -p:IpfcVersion={version} -p:RestorePackagesPath="$PWD/cache" \
                  --source "$PWD/packages" --source "$cache" --output study
                rm -rf origin
                mkdir home && chmod -R a+rX . && chmod a+w home
                """
            )
            .Expect(0);

        var dotnet =
            $"DOTNET_ROOT={Path.GetFullPath("../../..", System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory())}";
        foreach (
            var (program, runtime) in new[]
            {
                ("archive/ipfc/ipfc", "DOTNET_ROOT=/nowhere"),
                ("built/bin/ipfc", "DOTNET_ROOT=/nowhere"),
                ("tool/ipfc", dotnet),
            }
        )
        {
            var output = WithoutRoot(
                runtime,
                $"""
                {At(program)} --version
                {At(program)} example five-scales > five-scales.toml
                mpirun --oversubscribe -n 2 {At(program)} run five-scales.toml --overwrite
                {At(program)} report runs/five-scales
                """
            );
            Assert.StartsWith($"ipfc {(program == "built/bin/ipfc" ? "9.8.7" : version)}", output);
            Assert.Matches(@"energy +-0\.65690284117977", output);
        }

        var printed = WithoutRoot(dotnet, $"mpirun --oversubscribe -n 2 {At("study/QuenchStudy")}");
        Assert.Matches(@"step 64: .*\n(?s:.*)Completed: energy -0\.656907818\d*, 12-fold\n.*30 peaks", printed);
        Assert.Equal(2, Summary("home/runs/quench").GetProperty("ranks").GetInt32());
    }

    private string WithoutRoot(string variable, string script)
    {
        string[] user = Environment.IsPrivilegedProcess
            ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
            : [];
        return Exec([
                .. user,
                "env",
                "-i",
                "--chdir=home",
                $"HOME={At("home")}",
                "PATH=/usr/bin:/bin",
                variable,
                "bash",
                "-ec",
                script,
            ])
            .Expect(0)
            .Output;
    }
}
