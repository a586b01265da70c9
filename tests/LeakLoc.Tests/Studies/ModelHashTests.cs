using LeakLoc.Studies.Storage;
using LeakLoc.Tests.Hydraulics;

namespace LeakLoc.Tests.Studies;

public sealed class ModelHashTests
{
    // The hash refuses a type whose fields a native build would not know, so a new one in the model shows here.
    [Fact]
    public void Every_feature_of_a_model_goes_into_its_hash() =>
        Features.Names.Select(name => SettingsJson.Of(Features.Named(name))["hash"]?.ToString()).Should().OnlyHaveUniqueItems();
}
