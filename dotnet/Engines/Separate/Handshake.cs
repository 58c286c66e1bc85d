using System;
using System.IO;
using System.Linq;
using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Text;

namespace CapeBridge
{
    /// <summary>Each side proves that it holds the key. capebridge/bridge/separate/handshake.py describes the steps.</summary>
    static class Handshake
    {
        const int Version = 1, NonceSize = 32;
        const string Stranger = "It is not a capebridge server.";

        public static byte[] Random()
        {
            var bytes = new byte[NonceSize];
            using (var source = RandomNumberGenerator.Create()) source.GetBytes(bytes);
            return bytes;
        }

        /// <param name="token">Tells the server which channels belong to one session.</param>
        public static void Perform(Channel channel, string key, byte[] token, bool needsTls)
        {
            object[] greeting = Next(channel);
            if (greeting.Length == 1 && greeting[0] is string refusal) throw new AuthenticationException(refusal);
            if (greeting.Length != 4 || greeting[0] as string != "capebridge" || !(greeting[2] is bool usesTls) || !(greeting[3] is Blob theirs))
                throw new InvalidDataException(Stranger);
            if (greeting[1] as int? != Version) throw new AuthenticationException("It runs another release of capebridge. Install the same on both computers.");
            if (needsTls && !usesTls) throw new AuthenticationException("It is on another computer, but offers no TLS.");
            byte[] certificate = usesTls ? StartTls(channel) : new byte[0], ours = Random();
            byte[] facts = theirs.Bytes.Concat(ours).Concat(token).Concat(certificate).ToArray();
            channel.Send(Channel.Greeting, new[] { new Blob(ours), new Blob(token), new Blob(Proof(key, "client", facts)) });
            byte[] given = (Next(channel).FirstOrDefault() as Blob)?.Bytes ?? new byte[0], due = Proof(key, "server", facts);
            if (given.Length != due.Length || due.Zip(given, (a, b) => a ^ b).Sum() != 0)
                throw new AuthenticationException("The two sides do not have the same CAPEBRIDGE_KEY.");
        }

        /// <returns>A digest of the server's certificate. The proofs cover it, so no authority need vouch for it.</returns>
        static byte[] StartTls(Channel channel)
        {
            var secure = new SslStream(channel.Stream, false, (sender, certificate, chain, errors) => true);
            secure.AuthenticateAsClient("capebridge", null, SslProtocols.Tls12, false);
            channel.Stream = secure;
            using (var digest = SHA256.Create()) return digest.ComputeHash(secure.RemoteCertificate.GetRawCertData());
        }

        static byte[] Proof(string key, string role, byte[] facts)
        {
            using (var hmac = new HMACSHA256(Encoding.UTF8.GetBytes(key))) return hmac.ComputeHash(Encoding.ASCII.GetBytes(role).Concat(facts).ToArray());
        }

        static object[] Next(Channel channel)
        {
            try
            {
                bool isGreeting = channel.Receive(Channel.LargestGreeting, out ArraySegment<byte> body) == Channel.Greeting;
                if (isGreeting && Wire.Read(body, _ => null) is object[] values) return values;
            }
            catch (InvalidDataException)
            {
                // Another program listens on that port.
            }
            throw new InvalidDataException(Stranger);
        }
    }
}
