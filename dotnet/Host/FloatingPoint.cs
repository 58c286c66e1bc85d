using System;
using System.Runtime.InteropServices;
using System.Security;

namespace CapeBridge
{
    /// <summary>
    /// Fortran and Delphi hosts trap 0/0, which numpy computes on purpose. Our code runs with traps masked,
    /// and the host's code, callbacks included, with the host's own mask.
    /// No exception may leave a scope: catching it brings back the mask with which it was thrown.
    /// </summary>
    [SuppressUnmanagedCodeSecurity]
    static class FloatingPoint
    {
        const uint AllMasked = 0x0008001F;

        /// <summary>The traps that the calling host has enabled, as bits of the mask.</summary>
        [ThreadStatic] static uint hostTraps;

        public static bool HostHasTraps => hostTraps != 0;

        public static Scope ForOurCode()
        {
            uint traps = Traps;
            var scope = new Scope(traps, hostTraps);
            hostTraps = traps;
            if (traps != 0) Traps = 0;
            return scope;
        }

        public static Scope ForHostCode()
        {
            if (hostTraps != 0) Traps = hostTraps;
            return new Scope(0, hostTraps);
        }

        static uint Traps
        {
            get { return Platform.IsWindows ? ~_control87(0, 0) & AllMasked : 0; }
            set
            {
                if (value == Traps) return;
                _clearfp(); // A pending flag would fire as soon as it is unmasked.
                _control87(~value, AllMasked);
            }
        }

        public struct Scope : IDisposable
        {
            readonly uint traps, outerHostTraps;

            public Scope(uint traps, uint outerHostTraps)
            {
                this.traps = traps;
                this.outerHostTraps = outerHostTraps;
            }

            public void Dispose()
            {
                Traps = traps;
                hostTraps = outerHostTraps;
            }
        }

        [DllImport("msvcrt", CallingConvention = CallingConvention.Cdecl)] static extern uint _control87(uint value, uint mask);
        [DllImport("msvcrt", CallingConvention = CallingConvention.Cdecl)] static extern uint _clearfp();
    }
}
