using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using System.Threading;

namespace CapeBridge
{
    /// <summary>One object that we hold: a COM object with the interfaces asked of it so far, or one of our own.</summary>
    sealed class HostObject
    {
        const int MostInterfaces = 8;

        static readonly List<Type> interfaceTypes = new List<Type>();
        static readonly Guid[] iids = new Guid[MostInterfaces];

        public readonly object Own;

        readonly IntPtr unknown;
        readonly IntPtr[] interfaces = new IntPtr[MostInterfaces];
        object wrapper;
        int users = 1;

        public HostObject(object own)
        {
            Own = own;
        }

        /// <summary>Takes over one reference.</summary>
        public HostObject(IntPtr unknown)
        {
            this.unknown = unknown;
        }

        /// <summary>For calls by .NET's own marshalling. It is costly, so it is made only when it is needed.</summary>
        public object Managed
        {
            get
            {
                lock (interfaces) return Own ?? wrapper ?? (users > 0 ? wrapper = AgileShell.Wrap(unknown) : null);
            }
        }

        /// <summary>Numbers the few interfaces that a Step can call.</summary>
        public static int NumberOf(Type type)
        {
            lock (interfaceTypes)
            {
                if (!interfaceTypes.Contains(type))
                {
                    iids[interfaceTypes.Count] = type.GUID;
                    interfaceTypes.Add(type);
                }
                return interfaceTypes.IndexOf(type);
            }
        }

        public bool Offers(Type type)
        {
            if (Own != null) return type.IsInstanceOfType(Own);
            Guid iid = type.GUID;
            if (!TryUse()) return false;
            bool isOffered = Marshal.QueryInterface(unknown, ref iid, out IntPtr found) >= 0 && found != IntPtr.Zero;
            if (isOffered) Marshal.Release(found);
            Release();
            return isOffered;
        }

        /// <summary>The pointer is valid until the caller's Release.</summary>
        public IntPtr Interface(int number)
        {
            if (interfaces[number] != IntPtr.Zero) return interfaces[number];
            Guid iid = iids[number];
            if (Marshal.QueryInterface(unknown, ref iid, out IntPtr found) < 0 || found == IntPtr.Zero)
                throw new InvalidCastException($"The object does not offer {interfaceTypes[number].Name}.");
            if (Interlocked.CompareExchange(ref interfaces[number], found, IntPtr.Zero) != IntPtr.Zero) Marshal.Release(found);
            return interfaces[number];
        }

        /// <summary>Keeps the object through a call, even if the host takes it away meanwhile.</summary>
        public bool TryUse()
        {
            for (int seen = users; seen > 0; seen = users)
            {
                if (Interlocked.CompareExchange(ref users, seen + 1, seen) == seen) return true;
            }
            return false;
        }

        public void Release()
        {
            if (Interlocked.Decrement(ref users) > 0 || Own != null) return;
            lock (interfaces)
            {
                if (wrapper != null) Marshal.FinalReleaseComObject(wrapper);
            }
            foreach (IntPtr each in interfaces)
            {
                if (each != IntPtr.Zero) Marshal.Release(each);
            }
            Marshal.Release(unknown);
        }
    }
}
