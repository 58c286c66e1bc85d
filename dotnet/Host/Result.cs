using System;
using System.Globalization;
using System.Linq;

namespace CapeBridge
{
    /// <summary>Writes one result of a Step as doubles. capebridge/bridge/host/step.py defines the kinds and their layout.</summary>
    sealed unsafe class Result
    {
        public const int SummarySize = 3;

        public readonly int Size;
        public readonly bool IsObject;

        readonly bool isNames;
        readonly int capacity = -1;
        readonly NameList expected;
        NameList latest = NameList.Of(new string[0]);

        public Result(object kind)
        {
            if (kind is string[] names) latest = expected = NameList.Of(names);
            if (kind is int count) capacity = Math.Max(0, Math.Min(count, int.MaxValue / 2));
            isNames = expected != null || kind as string == "names";
            IsObject = kind as string == "object";
            Size = kind == null ? 0 : capacity < 0 ? 1 : SummarySize + capacity;
        }

        public bool Store(Variant* value, double* output)
        {
            if (Size == 0) return true;
            if (IsObject) return Store(HostObjects.AdoptPointer(value->AsPointer), output);
            NameList known = latest;
            if (isNames && value->Holds(known.Names)) return Store(known, output);
            double* numbers = value->Numbers(out int count);
            return numbers == null || isNames ? Store(value->ToObject(), output) : Store(numbers, count, output);
        }

        /// <summary>Hosts also send arrays of VARIANTs or of other numeric types, and bare values.</summary>
        public bool Store(object value, double* output)
        {
            if (Size == 0) return true;
            if (IsObject)
            {
                *output = (int)value;
                return true;
            }
            object[] items = value == null ? new object[0] : (value as Array ?? new[] { value }).Cast<object>().ToArray();
            if (items.Any(item => item != null && item is string != isNames))
                throw new FormatException(isNames ? "It returned numbers where names were due." : "It returned text where numbers were due.");
            if (isNames) return Store(latest = NameList.Of(Array.ConvertAll(items, item => (string)item ?? "")), output);
            fixed (double* numbers = Array.ConvertAll(items, item => Convert.ToDouble(item ?? double.NaN, CultureInfo.InvariantCulture)))
                return Store(numbers, items.Length, output);
        }

        bool Store(NameList names, double* output)
        {
            *output = names.Id;
            return expected == null || expected == names;
        }

        bool Store(double* numbers, int count, double* output)
        {
            if (capacity >= 0) Summarise(numbers, count, output);
            else if (count == 1) *output = *numbers;
            else throw new FormatException($"It returned {count} values where one number was due.");
            return true;
        }

        /// <summary>Their count, sum and lowest, which Python would need far longer for; then the numbers, if they fit.</summary>
        void Summarise(double* numbers, int count, double* output)
        {
            double sum = 0, lowest = double.PositiveInfinity;
            for (int i = 0; i < count; i++)
            {
                sum += numbers[i];
                if (numbers[i] < lowest) lowest = numbers[i];
                if (count <= capacity) output[SummarySize + i] = numbers[i];
            }
            output[0] = count;
            output[1] = sum;
            output[2] = lowest;
        }
    }
}
