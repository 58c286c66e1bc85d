using System;
using System.Collections.Concurrent;
using System.Linq;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.InteropServices;

namespace CapeBridge
{
    /// <summary>Calls a COM method as C++ does, with no marshalling. Its slot and shape come from our declaration.</summary>
    static class Vtable
    {
        public const int SlotsOfIDispatch = 7;

        static readonly ConcurrentDictionary<string, Caller> callers = new ConcurrentDictionary<string, Caller>();

        /// <param name="words">One pointer for each argument. A VARIANT that is passed by value is copied from there.</param>
        public delegate int Caller(IntPtr target, IntPtr words, IntPtr function);

        public static int SlotOf(MethodInfo method) =>
            SlotsOfIDispatch + method.DeclaringType.GetMethods().Count(each => each.MetadataToken < method.MetadataToken);

        /// <summary>Methods of one shape share a caller, since each costs a run of the JIT compiler.</summary>
        public static Caller For(bool[] isVariantByValue) =>
            callers.GetOrAdd(string.Join("", isVariantByValue), _ => Compile(isVariantByValue));

        static Caller Compile(bool[] isVariantByValue)
        {
            Type word = typeof(IntPtr);
            var method = new DynamicMethod("Call", typeof(int), new[] { word, word, word }, typeof(Vtable).Module, true);
            ILGenerator code = method.GetILGenerator();
            code.Emit(OpCodes.Ldarg_0);
            for (int i = 0; i < isVariantByValue.Length; i++)
            {
                code.Emit(OpCodes.Ldarg_1);
                code.Emit(OpCodes.Ldc_I4, i * IntPtr.Size);
                code.Emit(OpCodes.Add);
                code.Emit(OpCodes.Ldind_I);
                if (isVariantByValue[i]) code.Emit(OpCodes.Ldobj, typeof(Variant));
            }
            code.Emit(OpCodes.Ldarg_2);
            Type[] types = new[] { word }.Concat(isVariantByValue.Select(each => each ? typeof(Variant) : word)).ToArray();
            code.EmitCalli(OpCodes.Calli, CallingConvention.StdCall, typeof(int), types);
            code.Emit(OpCodes.Ret);
            return (Caller)method.CreateDelegate(typeof(Caller));
        }
    }
}
