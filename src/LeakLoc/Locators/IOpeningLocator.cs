namespace LeakLoc.Locators;

/// <summary>A locator that is best given the minutes just before and after a burst has opened, where those are known.</summary>
internal interface IOpeningLocator : ILeakLocator;
