using System;
using System.Collections.Generic;
using System.ComponentModel;
using System.Diagnostics;
using System.IO;
using System.IO.Pipes;
using System.Linq;
using System.Text;
using System.Threading;

namespace CapeBridge
{
    /// <summary>The registered Python in a process of its own. See capebridge/bridge/separate/worker.py.</summary>
    sealed class LocalSession : Session
    {
        const string Worker = "capebridge.bridge.separate.worker", Mark = "capebridge:";
        // The code arrives on standard input, where no other program sees the key in it.
        const string Arguments = "-E -P -c \"import sys; exec(bytes.fromhex(sys.stdin.buffer.readline().decode('latin-1').split(':')[1]))\"";
        const int StartMilliseconds = 600000, ConnectMilliseconds = 60000, MostLinesKept = 60;

        readonly string key = Hex(Handshake.Random());
        readonly Queue<string> errorLines = new Queue<string>();
        readonly ManualResetEventSlim isReadyOrGone = new ManualResetEventSlim(), errorsHaveEnded = new ManualResetEventSlim();
        readonly Process process;
        readonly Job job;
        /// <summary>The name of its pipe, once it is ready.</summary>
        volatile string pipe;
        volatile bool isHeld, hasClosedOutput;

        LocalSession(Settings settings)
        {
            settings.RequireFile("Python");
            var start = new ProcessStartInfo(settings["Python"], Arguments)
            {
                UseShellExecute = false, CreateNoWindow = true, StandardErrorEncoding = Encoding.UTF8,
                RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true,
            };
            try
            {
                process = Process.Start(start);
                if (Platform.IsWindows) job = new Job(process);
                Listen(process.StandardOutput, ReadOutputLine, () => { hasClosedOutput = true; isReadyOrGone.Set(); });
                Listen(process.StandardError, KeepErrorLine, errorsHaveEnded.Set);
                process.StandardInput.WriteLine(":" + Hex(Encoding.UTF8.GetBytes(Code(settings))));
                process.StandardInput.Flush();
                isReadyOrGone.Wait(StartMilliseconds);
            }
            catch (Exception error) when (error is Win32Exception || error is IOException)
            {
                KeepErrorLine(error.Message);
            }
            if (pipe != null) return;
            if (process != null) errorsHaveEnded.Wait(1000);
            End();
            throw settings.Fault($"capebridge does not start in {settings["Python"]}: {ErrorLines.LastOrDefault()}", string.Join("\n", ErrorLines));
        }

        public override bool IsAlive => base.IsAlive && !hasClosedOutput;

        protected override bool IsHeld => isHeld;

        string[] ErrorLines
        {
            get { lock (errorLines) return errorLines.ToArray(); }
        }

        /// <summary>The models of one environment share a process.</summary>
        public static Engine EngineFor(Settings settings) =>
            Engine.Named(settings["Python"] + "\n" + settings.Optional("Worker"), () => new LocalSession(settings));

        protected override Channel Open()
        {
            var stream = new NamedPipeClientStream(".", pipe, PipeDirection.InOut);
            try
            {
                for (int waited = 0; !TryToConnect(stream); waited += 500)
                {
                    if (!IsAlive || waited > ConnectMilliseconds) throw new IOException("It accepts no connection.");
                }
                var channel = new Channel(stream);
                Handshake.Perform(channel, key, Token, false);
                if (Platform.IsWindows) channel.Stream = new Mailbox(stream, NameOfMemory(channel));
                return channel;
            }
            catch (Exception error)
            {
                stream.Dispose();
                SessionLost loss = Loss(error);
                End();
                throw loss;
            }
        }

        protected override SessionLost Loss(Exception sign)
        {
            if (!process.WaitForExit(sign is IOException ? 3000 : 0)) return new SessionLost($"The model's Python process was stopped: {sign.Message}", sign.ToString());
            errorsHaveEnded.Wait(1000);
            int status = process.ExitCode;
            // Python's fault handler names the fault, and then the struck thread's lines. We show the innermost outside a library.
            string[] words = ErrorLines, fault = words.SkipWhile(line => !line.Contains("atal ")).ToArray();
            string place = fault.SkipWhile(line => !line.StartsWith("Current thread", StringComparison.Ordinal)).Skip(1)
                .FirstOrDefault(line => !line.ToLowerInvariant().Replace('\\', '/').Contains("/lib/"));
            string details = string.Join("\n", new[] { fault.FirstOrDefault(), place }.Where(line => line != null));
            return new SessionLost($"The model's Python process died, with status {(status < 0 ? $"0x{status:X8}" : status.ToString())}. {details}".TrimEnd(), string.Join("\n", words));
        }

        protected override void Stop()
        {
            job?.Dispose();
            try
            {
                process?.Kill();
            }
            catch (Exception error) when (error is InvalidOperationException || error is Win32Exception)
            {
                // It has ended already.
            }
        }

        static string NameOfMemory(Channel channel)
        {
            channel.Send(Channel.Greeting, null);
            channel.Receive(Channel.LargestGreeting, out ArraySegment<byte> body);
            return (string)Wire.Read(body, _ => null);
        }

        static bool TryToConnect(NamedPipeClientStream stream)
        {
            try
            {
                stream.Connect(500);
                return true;
            }
            catch (TimeoutException)
            {
                return false;
            }
        }

        static void Listen(StreamReader source, Action<string> take, Action atEnd) => new Thread(() =>
        {
            try
            {
                for (string line; (line = source.ReadLine()) != null;) take(line);
            }
            catch (Exception)
            {
                // On this thread it would end the simulator.
            }
            atEnd();
        }) { IsBackground = true }.Start();

        static string Hex(byte[] bytes) => BitConverter.ToString(bytes).Replace("-", "");

        static string Literal(string text) => $"bytes.fromhex('{Hex(Encoding.UTF8.GetBytes(text ?? ""))}').decode()";

        string Code(Settings settings) =>
            $"search_path, user_site, started_here = {Literal(settings["SearchPath"])}, {Literal(settings.Optional("UserSite"))}, True\n" +
            $"home = sys.base_prefix\n{StartUpCode.Environment}\n" +
            $"import importlib\nimportlib.import_module({Literal(settings.Optional("Worker") ?? Worker)}).main('{key}')\n";

        void ReadOutputLine(string line)
        {
            string[] words = line.Split(new[] { ' ' }, 3);
            if (words.Length != 3 || words[0] != Mark) return;
            if (words[1] == "held") isHeld = words[2] == "True";
            if (words[1] != "pipe") return;
            pipe = words[2];
            isReadyOrGone.Set();
        }

        void KeepErrorLine(string line)
        {
            lock (errorLines)
            {
                if (line.Trim() != "") errorLines.Enqueue(line);
                if (errorLines.Count > MostLinesKept) errorLines.Dequeue();
            }
        }
    }
}
