using System;

namespace CapeBridge
{
    /// <summary>
    /// Sums over the pairs of an amount and a composition that the steps just before have read. numpy would take
    /// longer to start on them than the host took to give them. See capebridge/bridge/host/step.py.
    /// </summary>
    sealed unsafe class Arithmetic : Step
    {
        public const string Prefix = "Arithmetic.";

        const double Closeness = 1e-9;
        // Where each value stands in a pair.
        const int Amount = 0, Count = 1, Sum = 2, Lowest = 3, Fractions = 1 + Result.SummarySize;

        readonly bool isBalance;
        readonly int count, pairs, pairSize;

        /// <param name="given">The operation, an unused flag, the number of compounds, and for a balance the number of phases.</param>
        /// <param name="earlier">How many numbers of output come before this step's.</param>
        public Arithmetic(object[] given, long earlier)
        {
            Operation = (string)given[0];
            isBalance = Operation == Prefix + "Balance";
            count = (int)given[2];
            pairs = isBalance ? (int)given[3] : 1;
            if (!(isBalance || Operation == Prefix + "Flows") || count < 0 || pairs < 0 || pairs * (Fractions + (long)count) > earlier)
                throw new ArgumentException($"The step does not fit {Operation}.");
            pairSize = Fractions + count;
            InputSize = isBalance ? count : 0;
            OutputSize = isBalance ? 1 : Result.SummarySize + count;
        }

        public override bool Run(HostObject target, double* input, double* output)
        {
            double* first = output - pairs * pairSize;
            // A batch runs with the host's traps, which a missing value would spring. Zero leaves the work to Python.
            if (FloatingPoint.HostHasTraps) *output = 0;
            else if (isBalance) *output = AddUpTo(first, input) ? 1 : 0;
            else
            {
                output[0] = count;
                for (int i = 0; i < count; i++) output[Result.SummarySize + i] = first[Amount] * first[Fractions + i];
            }
            return true;
        }

        /// <summary>Far stricter than Python, which judges whatever fails here.</summary>
        bool AddUpTo(double* first, double* overall)
        {
            double* end = first + pairs * pairSize;
            for (double* pair = first; pair < end; pair += pairSize)
            {
                if (!(pair[Amount] >= 0 && pair[Count] == count && pair[Lowest] >= 0 && Math.Abs(pair[Sum] - 1) <= Closeness)) return false;
            }
            for (int i = 0; i < count; i++)
            {
                double miss = overall[i];
                for (double* pair = first; pair < end; pair += pairSize) miss -= pair[Amount] * pair[Fractions + i];
                if (!(Math.Abs(miss) <= Closeness)) return false;
            }
            return true;
        }
    }
}
