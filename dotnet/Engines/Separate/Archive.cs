using System;
using System.IO;
using System.Linq;
using System.Text;

namespace CapeBridge
{
    /// <summary>Takes a model's saved state from a host's stream, with no Python. See capebridge/members/archive.py.</summary>
    static class Archive
    {
        const int HeaderSize = 20, LengthOffset = 12, Largest = 64 << 20, Chunk = 1 << 16;

        static readonly byte[] Magic = Encoding.ASCII.GetBytes("CAPEBRDG");

        /// <summary>Reads on from the bytes in StreamCalls.Copy, and no further than the end, for other objects' data may follow.</summary>
        /// <returns>Null if the stream holds no whole archive.</returns>
        public static Blob Complete(int stream)
        {
            MemoryStream bytes = StreamCalls.Copy;
            if (!ReadUpTo(HeaderSize, stream) || !bytes.GetBuffer().Take(Magic.Length).SequenceEqual(Magic)) return null;
            uint length = BitConverter.ToUInt32(bytes.GetBuffer(), LengthOffset);
            return length <= Largest && ReadUpTo(HeaderSize + (int)length, stream) ? new Blob(bytes.ToArray()) : null;
        }

        static bool ReadUpTo(int size, int stream)
        {
            while (StreamCalls.Copy.Length < size)
            {
                object[] count = { Math.Min(size - (int)StreamCalls.Copy.Length, Chunk) };
                if (string.IsNullOrEmpty((string)HostCalls.Call(stream, "Read", count, null).FirstOrDefault())) return false;
            }
            return true;
        }
    }
}
