using System;
using System.Linq;
using System.Runtime.InteropServices;

namespace CapeBridge
{
    /// <summary>
    /// Lets us call a host's object as a native component would: directly, on whichever thread the host calls us.
    /// .NET's ordinary wrapper sends each call to the thread that first saw the object, which fails without a
    /// registered type library or deadlocks; and it unwraps a managed object whose types are not ours.
    /// The shell is an IUnknown of our own that claims to be agile and hands out the object's real interfaces.
    /// </summary>
    static class AgileShell
    {
        const int E_NOINTERFACE = unchecked((int)0x80004002);

        static readonly Guid[] answered =
        {
            new Guid("00000000-0000-0000-C000-000000000046"), // IUnknown
            new Guid("94EA2B94-E9CC-49E0-C0FF-EE64CA8F5B90"), // IAgileObject
        };

        static readonly Guid marshal = new Guid("00000003-0000-0000-C000-000000000046");

        // The field keeps the function pointers alive.
        static readonly Delegate[] methods = { new Query(QueryInterface), new Count(AddRef), new Count(Release) };
        static readonly IntPtr vtable = Allocate(methods.Select(each => Marshal.GetFunctionPointerForDelegate(each)).ToArray());

        // A shell is three words: the vtable, the object, and the count of references.
        static int ObjectOffset => IntPtr.Size;
        static int CountOffset => 2 * IntPtr.Size;

        delegate int Query(IntPtr shell, ref Guid iid, out IntPtr result);
        delegate int Count(IntPtr shell);

        /// <summary>Takes a reference of its own.</summary>
        public static object Wrap(IntPtr target)
        {
            Marshal.AddRef(target);
            IntPtr shell = Allocate(vtable, target, (IntPtr)1);
            try
            {
                return Marshal.GetUniqueObjectForIUnknown(shell);
            }
            finally
            {
                Release(shell);
            }
        }

        static int QueryInterface(IntPtr shell, ref Guid iid, out IntPtr result)
        {
            result = IntPtr.Zero;
            if (iid == marshal || ManagedIdentity.IsRevealedBy(iid)) return E_NOINTERFACE;
            if (Array.IndexOf(answered, iid) < 0)
                return Marshal.QueryInterface(Marshal.ReadIntPtr(shell, ObjectOffset), ref iid, out result);
            AddRef(shell);
            result = shell;
            return 0;
        }

        static int AddRef(IntPtr shell) => AddToCount(shell, 1);

        static int Release(IntPtr shell)
        {
            int left = AddToCount(shell, -1);
            if (left == 0)
            {
                Marshal.Release(Marshal.ReadIntPtr(shell, ObjectOffset));
                Marshal.FreeHGlobal(shell);
            }
            return left;
        }

        static int AddToCount(IntPtr shell, int step)
        {
            lock (methods)
            {
                int count = Marshal.ReadInt32(shell, CountOffset) + step;
                Marshal.WriteInt32(shell, CountOffset, count);
                return count;
            }
        }

        static IntPtr Allocate(params IntPtr[] words)
        {
            IntPtr memory = Marshal.AllocHGlobal(words.Length * IntPtr.Size);
            Marshal.Copy(words, 0, memory, words.Length);
            return memory;
        }
    }
}
