using System;
using System.Linq;

namespace CapeBridge
{
    /// <summary>
    /// One part of a batch. Its numbers come from the batch's input, and its results go to the batch's output.
    /// See capebridge/bridge/host/step.py.
    /// </summary>
    abstract unsafe class Step
    {
        public string Operation { get; protected set; }
        public object[] Arguments { get; protected set; } = new object[0];
        public bool MayFail { get; protected set; }
        public bool ReturnsObject { get; protected set; }
        public int InputSize { get; protected set; }
        public int OutputSize { get; protected set; }

        /// <param name="steps">Each is the operation, whether it may fail, the [in] arguments, and what to do with each result.</param>
        public static Step[] All(object[] steps)
        {
            var batch = new Step[steps.Length];
            for (int i = 0; i < batch.Length; i++)
            {
                var given = (object[])steps[i];
                bool isArithmetic = ((string)given[0]).StartsWith(Arithmetic.Prefix, StringComparison.Ordinal);
                batch[i] = isArithmetic ? (Step)new Arithmetic(given, batch.Take(i).Sum(each => (long)each.OutputSize)) : new HostStep(given);
            }
            return batch;
        }

        /// <returns>False if a list of names was not the expected one.</returns>
        public abstract bool Run(HostObject target, double* input, double* output);
    }
}
