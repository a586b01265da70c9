using LeakLoc.Inp;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Tests.Inp;

public class TagTests
{
    [Theory]
    [InlineData("LINK P PVC", "PVC")]
    [InlineData("link P \"cast iron\" ;1962", "cast iron")]
    [InlineData("LINK P cast  iron", "cast iron")]
    [InlineData("NODE P PVC|LINK Z PVC|LINK P|LINK P \"6 inch", null)]
    public void A_link_keeps_its_tag_and_a_bad_one_spoils_nothing(string lines, string? tag)
    {
        var network = SmallInp.Parse($"[TAGS]|{lines}");

        network.Links.Select(link => link.Tag).Should().Equal(tag, null);
        network.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_link_keeps_the_comment_on_its_line() =>
        SmallInp.Parse("[PIPES]|;Mains|Q A B 1 2 3 ; steel; relined |T A B 1 2 3 ;|[PUMPS]|U R B POWER 5;duty").Links
            .Select(link => link.Description).Should().Equal(null, null, "steel; relined", null, "duty");

    // The hash is the one that release 0.1.0 stores for this model.
    [Fact]
    public void Neither_changes_the_hash_by_which_a_stored_study_knows_its_network()
    {
        const string Model = "[JUNCTIONS]|A 1 2|[RESERVOIRS]|R 9|[PIPES]|P R A 1 2 3 ;relined|[VERTICES]|P 1 2|[TAGS]|LINK P PVC|[END]";

        string? hash = (string?)SettingsJson.Of(InpReader.Parse(Model.Replace('|', '\n')))["hash"];

        hash.Should().Be("032fa3998cca1b0d9ce647c070b1a78e61d0ee386ab9840a907c8f8badb45b61");
    }
}
