using System;
using System.IO;
using System.Linq;
using System.Reflection;

namespace CapeBridge
{
    /// <summary>Chooses where a model's Python runs. Nothing here loads pythonnet before embedding is chosen.</summary>
    static class EngineChoice
    {
        const string Pythonnet = "Python.Runtime";

        static readonly object choosing = new object();
        /// <summary>The python.exe of the environment that is embedded, or null.</summary>
        static string embedded;

        public static Peer Create(string kind, Settings settings)
        {
            switch (settings.Optional("Engine"))
            {
                case "remote": return RemoteSession.EngineFor(settings).Create(kind, settings, "");
                case "separate": return LocalSession.EngineFor(settings).Create(kind, settings, "");
            }
            string obstacle;
            lock (choosing)
            {
                obstacle = ObstacleToEmbedding(settings);
                if (obstacle == null) embedded = settings["Python"];
            }
            if (obstacle == null) return EmbeddedPeer.Create(kind, settings);
            string notice = obstacle == "" ? "" : $"It runs in a process of its own, because {obstacle}.";
            return LocalSession.EngineFor(settings).Create(kind, settings, notice);
        }

        /// <returns>Null if Python can be embedded. Otherwise why not, which is empty if the user has chosen so.</returns>
        static string ObstacleToEmbedding(Settings settings)
        {
            string python = settings["Python"];
            if (string.Equals(Environment.GetEnvironmentVariable("CAPEBRIDGE_ENGINE")?.Trim(' ', '"'), "separate", StringComparison.OrdinalIgnoreCase)) return "";
            if (settings["Bits"] != (8 * IntPtr.Size).ToString())
                return $"the simulator is {8 * IntPtr.Size}-bit, and {python} is {settings["Bits"]}-bit";
            RequireInstallation(settings);
            string other = embedded ?? Dll.OtherPythonThan(settings["PythonDll"]) ?? python;
            if (!string.Equals(other, python, StringComparison.OrdinalIgnoreCase)) return $"the simulator already runs {other}";
            return embedded == null ? OtherPythonnet() : null;
        }

        static void RequireInstallation(Settings settings)
        {
            settings.RequireFile("Python");
            settings.RequireFile("PythonDll");
            string home = settings["PythonHome"], zipped = Path.ChangeExtension(settings["PythonDll"], "zip");
            if (!File.Exists(Path.Combine(home, "Lib", "os.py")) && !File.Exists(zipped))
                throw settings.Fault($"Python's standard library is missing from {home}.");
        }

        /// <summary>.NET Framework looks in the host's folder before ours, and stops at a file of another version.</summary>
        static string OtherPythonnet()
        {
            Version ours = typeof(EngineChoice).Assembly.GetReferencedAssemblies().First(each => each.Name == Pythonnet).Version;
            try
            {
                var beside = new[] { AppDomain.CurrentDomain.BaseDirectory ?? "", Path.GetDirectoryName(HostProgram.Path) }
                    .Where(Directory.Exists).Select(folder => Path.Combine(folder, Pythonnet + ".dll"))
                    .Where(File.Exists).Select(AssemblyName.GetAssemblyName);
                var loaded = AppDomain.CurrentDomain.GetAssemblies().Select(each => each.GetName());
                Version other = beside.Concat(loaded).FirstOrDefault(each => each.Name == Pythonnet && each.Version != ours)?.Version;
                // A host can also hand out its own from AssemblyResolve, or from a folder in its configuration.
                other = other ?? EmbeddedPeer.LoadPythonnet();
                return other == ours ? null : $"the simulator has its own pythonnet, version {other}";
            }
            catch (Exception error) when (error is IOException || error is BadImageFormatException || error is TypeLoadException)
            {
                return $"pythonnet does not load in the simulator ({error.Message.Trim()})";
            }
        }
    }
}
