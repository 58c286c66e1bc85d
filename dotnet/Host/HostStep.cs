using System;
using System.Collections.Generic;
using System.Linq;
using System.Runtime.InteropServices;

namespace CapeBridge
{
    /// <summary>One prepared call on a material. Its text is converted once.</summary>
    sealed unsafe class HostStep : Step
    {
        readonly ReflectedCall call;
        readonly int interfaceNumber, slot, numbersPosition;
        readonly bool[] isText;
        readonly Result[] results;
        volatile Vtable.Caller caller;
        IntPtr[] constants;
        IntPtr spareArray;

        public HostStep(object[] given)
        {
            Operation = (string)given[0];
            MayFail = (bool)given[1];
            call = ReflectedCall.To(Operation);
            interfaceNumber = HostObject.NumberOf(call.Method.DeclaringType);
            slot = Vtable.SlotOf(call.Method);
            isText = Array.ConvertAll(call.Inputs, each => each.ParameterType == typeof(string));
            Arguments = given.Skip(2).Take(isText.Length).Select(each => each is bool[] flags ? PhaseStatus.Of(flags) : each).ToArray();
            results = given.Skip(2 + isText.Length).Select(each => new Result(each)).ToArray();
            numbersPosition = Array.FindIndex(Arguments, each => each is int);
            InputSize = Arguments.OfType<int>().Sum();
            OutputSize = results.Sum(each => each.Size);
            ReturnsObject = call.ReturnsObject;
            // The call goes straight through the vtable, where a wrong shape would corrupt the host's memory.
            bool fits = Arguments.Length == isText.Length && results.Length == call.ResultCount && Arguments.OfType<int>().All(count => count == InputSize && count >= 0)
                && call.Inputs.All(each => (each.ParameterType == typeof(string) || each.ParameterType == typeof(object)) && !ReflectedCall.IsObject(each))
                && results.All(each => each.IsObject == ReturnsObject);
            if (!fits) throw new ArgumentException($"The step does not fit {Operation}.");
        }

        public override bool Run(HostObject target, double* input, double* output) =>
            target.Own != null ? RunManaged(target.Own, input, output) : RunNative(target, input, output);

        bool RunNative(HostObject held, double* numbers, double* output)
        {
            IntPtr target = held.Interface(interfaceNumber);
            if (caller == null) PrepareNative();
            int count = Arguments.Length;
            IntPtr* words = stackalloc IntPtr[count + results.Length];
            Variant* returned = stackalloc Variant[results.Length + 1];
            Variant sent = default(Variant);
            for (int i = 0; i < count; i++) words[i] = i == numbersPosition ? (IntPtr)(&sent) : constants[i];
            for (int i = 0; i < results.Length; i++)
            {
                returned[i] = default(Variant);
                words[count + i] = (IntPtr)(returned + i);
            }
            try
            {
                if (InputSize > 0) sent = Variant.Lent(numbers, InputSize, ref spareArray);
                int status = caller(target, (IntPtr)words, (*(IntPtr**)target)[slot]);
                if (status < 0) throw ComErrors.Of(status, held);
                bool isExpected = true;
                for (int i = 0; i < results.Length; output += results[i++].Size) isExpected &= results[i].Store(returned + i, output);
                return isExpected;
            }
            finally
            {
                if (InputSize > 0) sent.KeepAsSpare(ref spareArray);
                for (int i = 0; i < results.Length; i++)
                {
                    if (!results[i].IsObject) returned[i].Clear();
                }
            }
        }

        /// <summary>For our own host's materials, which have no vtable on Mono.</summary>
        bool RunManaged(object target, double* numbers, double* output)
        {
            var sent = new double[InputSize];
            for (int i = 0; i < InputSize; i++) sent[i] = numbers[i];
            IList<object> returned = call.Results(target, Array.ConvertAll(Arguments, each => each is int ? sent : each));
            bool isExpected = true;
            for (int i = 0; i < results.Length; output += results[i++].Size) isExpected &= results[i].Store(returned[i], output);
            return isExpected;
        }

        void PrepareNative()
        {
            var made = new IntPtr[Arguments.Length];
            for (int i = 0; i < made.Length; i++)
            {
                if (isText[i]) made[i] = Marshal.StringToBSTR((string)Arguments[i]);
                else *(Variant*)(made[i] = Marshal.AllocHGlobal(sizeof(Variant))) = Variant.Constant(Arguments[i]);
            }
            constants = made;
            caller = Vtable.For(isText.Select(each => !each).Concat(results.Select(_ => false)).ToArray());
        }
    }
}
