using System;
using System.Runtime.InteropServices;
using System.Security;
using System.Threading;

namespace CapeBridge
{
    /// <summary>A native VARIANT. Arrays of doubles and of text are read where they lie; the rest is left to .NET.</summary>
    [StructLayout(LayoutKind.Sequential)]
    unsafe struct Variant
    {
#pragma warning disable 169, 649 // COM uses these fields.
        ushort type, reserved1, reserved2, reserved3;
        IntPtr value, recordInfo;

        struct SafeArray
        {
            public ushort Dimensions, Features;
            public int ItemSize, Locks;
            public void* Data;
            public int Count;
        }
#pragma warning restore 169, 649

        /// <summary>For arguments that never change, and are never freed.</summary>
        public static Variant Constant(object given)
        {
            Variant made = default(Variant);
            Marshal.GetNativeVariantForObject(given, (IntPtr)(&made));
            if (given is Array) made.Lock();
            return made;
        }

        public static Variant Of(double* numbers, int count) => Filled(SafeArrayCreateVector((ushort)VarEnum.VT_R8, 0, count), numbers, count);

        /// <summary>For an argument. Give it back with KeepAsSpare.</summary>
        /// <param name="spare">An array of this length that an earlier call has finished with, or zero. This takes it.</param>
        public static Variant Lent(double* numbers, int count, ref IntPtr spare)
        {
            var array = (SafeArray*)Interlocked.Exchange(ref spare, IntPtr.Zero);
            if (array != null) return Filled(array, numbers, count);
            Variant made = Of(numbers, count);
            made.Lock();
            return made;
        }

        /// <summary>Frees any spare that another call has left meanwhile.</summary>
        public void KeepAsSpare(ref IntPtr spare)
        {
            value = Interlocked.Exchange(ref spare, value);
            if (value == IntPtr.Zero) return;
            SafeArrayUnlock(value);
            Clear();
        }

        /// <summary>What a method has written over an empty VARIANT, if its result is an object.</summary>
        public IntPtr AsPointer
        {
            get { fixed (Variant* self = &this) return *(IntPtr*)self; }
        }

        public bool IsEmptyOrNumbers => type == 0 || type == (ushort)(VarEnum.VT_ARRAY | VarEnum.VT_R8);

        public double* Numbers(out int count) => (double*)Items(VarEnum.VT_R8, sizeof(double), out count);

        public bool Holds(string[] texts)
        {
            char** items = (char**)Items(VarEnum.VT_BSTR, IntPtr.Size, out int count);
            if (items == null || count != texts.Length) return false;
            for (int i = 0; i < count; i++)
            {
                if (!IsText(items[i], texts[i])) return false;
            }
            return true;
        }

        public static bool IsText(char* bstr, string text)
        {
            if ((bstr == null ? 0 : ((int*)bstr)[-1] / sizeof(char)) != text.Length) return false;
            for (int i = 0; i < text.Length; i++)
            {
                if (bstr[i] != text[i]) return false;
            }
            return true;
        }

        public object ToObject()
        {
            fixed (Variant* self = &this) return Marshal.GetObjectForNativeVariant((IntPtr)self);
        }

        public void Clear()
        {
            if (type == 0) return;
            fixed (Variant* self = &this) VariantClear(self);
        }

        /// <summary>Some hosts, such as those on comtypes, free an array that they were only lent. A lock makes that fail.</summary>
        void Lock() => SafeArrayLock(value);

        static Variant Filled(SafeArray* array, double* numbers, int count)
        {
            if (array == null) throw new OutOfMemoryException();
            for (int i = 0; i < count; i++) ((double*)array->Data)[i] = numbers[i];
            return new Variant { type = (ushort)(VarEnum.VT_ARRAY | VarEnum.VT_R8), value = (IntPtr)array };
        }

        /// <returns>Null unless it is a row of that type. The size gives away an array that is not what its VARIANT says.</returns>
        void* Items(VarEnum itemType, int itemSize, out int count)
        {
            var array = (SafeArray*)value;
            bool fits = type == (ushort)(VarEnum.VT_ARRAY | itemType) && array != null && array->Dimensions == 1 && array->ItemSize == itemSize;
            count = fits ? array->Count : 0;
            return fits ? array->Data : null;
        }

        [DllImport("oleaut32"), SuppressUnmanagedCodeSecurity]
        static extern SafeArray* SafeArrayCreateVector(ushort type, int first, int count);
        [DllImport("oleaut32"), SuppressUnmanagedCodeSecurity]
        static extern int VariantClear(Variant* variant);
        [DllImport("oleaut32")] static extern int SafeArrayLock(IntPtr array);
        [DllImport("oleaut32")] static extern int SafeArrayUnlock(IntPtr array);
    }
}
