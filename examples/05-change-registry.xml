<?xml version="1.0" encoding="UTF-8"?>
<!-- The pump gets a larger motor. A change is a snapshot of each object it names, so the descriptions of
     the registry, the category and the entry are repeated, or they would be cleared. The CIRID and the
     other properties stay. -->
<ChangeRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:05:00Z</oa:CreationDateTime>
    <oa:BODID>8c8c5074-c7a4-52e1-a907-67638fb8fe07</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Change responseCode="Always"/>
    <UpdateRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Registry>
        <ID>Plant</ID>
        <Description languageID="en">The example plant</Description>
        <Category>
          <ID>Equipment</ID>
          <CategorySourceID>Site</CategorySourceID>
          <Description languageID="en">Units, machines and control loops</Description>
          <Entry>
            <IDInSource>10004711</IDInSource>
            <SourceID>ERP</SourceID>
            <Tag>Feed pump</Tag>
            <Description languageID="en">Feed pump</Description>
            <Description languageID="de">Speisepumpe</Description>
            <Property>
              <ID>Power</ID>
              <PropertyValue>
                <Value>55</Value>
                <UnitOfMeasure>kW</UnitOfMeasure>
              </PropertyValue>
              <DataType>decimal</DataType>
            </Property>
          </Entry>
        </Category>
      </Registry>
    </UpdateRegistry>
  </DataArea>
</ChangeRegistry>
