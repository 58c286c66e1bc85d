using System;
using System.IO;
using System.Linq;
using System.Net;
using System.Net.Sockets;
using System.Threading.Tasks;

namespace CapeBridge
{
    /// <summary>A Python that `capebridge serve` runs, reached over TCP. See capebridge/bridge/separate/server.py.</summary>
    sealed class RemoteSession : Session
    {
        const int ConnectMilliseconds = 10000;

        readonly string host;
        readonly int port;

        RemoteSession(string host, int port)
        {
            this.host = host;
            this.port = port;
        }

        public static Engine EngineFor(Settings settings)
        {
            string host = settings["Host"];
            int port = int.Parse(settings["Port"]);
            return Engine.Named($"remote://{host}:{port}", () => new RemoteSession(host, port));
        }

        protected override Channel Open()
        {
            string key = (Environment.GetEnvironmentVariable("CAPEBRIDGE_KEY") ?? "").Trim().Trim('"');
            if (key == "") throw Refusal("CAPEBRIDGE_KEY is not set. Set it to the server's key, and restart the simulator.");
            Socket socket = null;
            try
            {
                socket = Connect();
                socket.NoDelay = true;
                socket.ReceiveTimeout = ConnectMilliseconds;
                KeepAlive(socket);
                var channel = new Channel(new NetworkStream(socket, true));
                Handshake.Perform(channel, key, Token, !IPAddress.IsLoopback(((IPEndPoint)socket.RemoteEndPoint).Address));
                socket.ReceiveTimeout = 0;
                return channel;
            }
            catch (Exception error)
            {
                socket?.Close();
                Exception cause = error.GetBaseException();
                string cure = cause is SocketException ? " Is `capebridge serve` running there?" : "";
                throw Refusal(cause.Message.Trim().TrimEnd('.') + "." + cure);
            }
        }

        protected override SessionLost Loss(Exception sign) =>
            new SessionLost($"The connection to {host}:{port} was lost: {sign.GetBaseException().Message.Trim()}", sign is IOException ? "" : sign.ToString());

        /// <summary>A server that vanishes without a word is then noticed within a minute.</summary>
        static void KeepAlive(Socket socket)
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            try
            {
                socket.IOControl(IOControlCode.KeepAliveValues, new[] { 1, 15000, 3000 }.SelectMany(each => BitConverter.GetBytes(each)).ToArray(), null);
            }
            catch (Exception error) when (error is SocketException || error is NotSupportedException)
            {
                // The system's own, longer times then hold.
            }
        }

        Socket Connect()
        {
            Exception failure = new SocketException((int)SocketError.HostNotFound);
            IPAddress[] addresses = IPAddress.TryParse(host, out IPAddress plain) ? new[] { plain } : Dns.GetHostAddresses(host);
            // The server listens on IPv4 unless it is told otherwise.
            foreach (IPAddress address in addresses.OrderBy(each => each.AddressFamily))
            {
                var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                // Connect has no time limit of its own.
                Task connecting = Task.Factory.StartNew(() => socket.Connect(address, port), TaskCreationOptions.LongRunning);
                bool hasEnded = connecting.ContinueWith(done => done.Exception).Wait(ConnectMilliseconds);
                if (hasEnded && !connecting.IsFaulted) return socket;
                failure = hasEnded ? connecting.Exception.GetBaseException() : new SocketException((int)SocketError.TimedOut);
                socket.Close();
            }
            throw failure;
        }

        Failure Refusal(string cause) => new Failure("ECapeFailedInitialisation", $"The server at {host}:{port} cannot be used. {cause}");
    }
}
