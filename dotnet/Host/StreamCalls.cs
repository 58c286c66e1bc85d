using System;
using System.IO;
using System.Runtime.InteropServices;
using System.Runtime.InteropServices.ComTypes;

namespace CapeBridge
{
    /// <summary>"Read" and "Write" on a host's IStream. Bytes travel as base64.</summary>
    static class StreamCalls
    {
        /// <summary>How many times this thread has written.</summary>
        [ThreadStatic] public static int Writes;

        /// <summary>If not null, it gets all that this thread reads.</summary>
        [ThreadStatic] public static MemoryStream Copy;

        public static object Call(string method, object stream, object argument)
        {
            if (method == "Read") return Read((IStream)stream, (int)argument);
            Write((IStream)stream, (string)argument);
            return null;
        }

        static string Read(IStream stream, int size)
        {
            var bytes = new byte[size];
            int read = Counted(count => stream.Read(bytes, bytes.Length, count));
            Copy?.Write(bytes, 0, read);
            return Convert.ToBase64String(bytes, 0, read);
        }

        static void Write(IStream stream, string text)
        {
            byte[] bytes = Convert.FromBase64String(text);
            if (Counted(count => stream.Write(bytes, bytes.Length, count)) != bytes.Length)
                throw new IOException("The stream took only part of the data. Is the disk full?");
            Writes++;
        }

        static int Counted(Action<IntPtr> transfer)
        {
            var count = new int[1];
            GCHandle pinned = GCHandle.Alloc(count, GCHandleType.Pinned);
            try
            {
                transfer(pinned.AddrOfPinnedObject());
                return count[0];
            }
            finally
            {
                pinned.Free();
            }
        }
    }
}
