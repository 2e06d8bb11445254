<?xml version="1.0" encoding="UTF-8"?>
<!-- This one is rejected, and changes nothing. Its reply lists all four faults: a registry, a category,
     an entry and a property that do not exist. -->
<ChangeRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>DCS</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:06:00Z</oa:CreationDateTime>
    <oa:BODID>a396cd9b-7d6a-5c3c-a8ba-6a3be5ca4673</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Change responseCode="Always"/>
    <UpdateRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Registry>
        <ID>Plant</ID>
        <Category>
          <ID>Equipment</ID>
          <CategorySourceID>Site</CategorySourceID>
          <Entry>
            <IDInSource>P-102</IDInSource>
            <SourceID>DCS</SourceID>
          </Entry>
          <Entry>
            <IDInSource>P-101</IDInSource>
            <SourceID>DCS</SourceID>
            <Property>
              <ID>Colour</ID>
              <PropertyValue>
                <Value>green</Value>
              </PropertyValue>
            </Property>
          </Entry>
        </Category>
        <Category>
          <ID>Valves</ID>
          <CategorySourceID>Site</CategorySourceID>
        </Category>
      </Registry>
      <Registry>
        <ID>Refinery</ID>
      </Registry>
    </UpdateRegistry>
  </DataArea>
</ChangeRegistry>
