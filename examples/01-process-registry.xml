<?xml version="1.0" encoding="UTF-8"?>
<!-- The ERP registers a unit, its feed pump, a temperature loop and a spare pump. It also sets up a
     registry for trials. Entries that bring no CIRID are given one. -->
<ProcessRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                 xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:01:00Z</oa:CreationDateTime>
    <oa:BODID>0763352f-dbcf-5279-a01d-ad8441403c88</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process acknowledgeCode="Always"/>
    <CreateRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Registry>
        <ID>Plant</ID>
        <Description languageID="en">The example plant</Description>
        <Category>
          <ID>Equipment</ID>
          <CategorySourceID>Site</CategorySourceID>
          <Description languageID="en">Units, machines and control loops</Description>
          <Entry>
            <IDInSource>10004700</IDInSource>
            <SourceID>ERP</SourceID>
            <Tag>Unit 1</Tag>
          </Entry>
          <Entry>
            <IDInSource>10004711</IDInSource>
            <SourceID>ERP</SourceID>
            <CIRID>6f1c2a40-8d3b-4e57-9a10-000000000101</CIRID>
            <Tag>Feed pump</Tag>
            <Description languageID="en">Feed pump</Description>
            <Description languageID="de">Speisepumpe</Description>
            <Property>
              <ID>ParentEntityID</ID>
              <PropertyValue>
                <Value>10004700</Value>
              </PropertyValue>
            </Property>
            <Property>
              <ID>Power</ID>
              <PropertyValue>
                <Value>45</Value>
                <UnitOfMeasure>kW</UnitOfMeasure>
              </PropertyValue>
              <DataType>decimal</DataType>
            </Property>
            <Property>
              <ID>Warranty</ID>
              <PropertyValue>
                <Value>2026-01-31</Value>
              </PropertyValue>
            </Property>
          </Entry>
          <Entry>
            <IDInSource>10004726</IDInSource>
            <SourceID>ERP</SourceID>
            <CIRID>6f1c2a40-8d3b-4e57-9a10-000000000106</CIRID>
            <Tag>Top temperature</Tag>
            <Description languageID="en">Column top temperature loop</Description>
            <Property>
              <ID>ParentEntityID</ID>
              <PropertyValue>
                <Value>10004700</Value>
              </PropertyValue>
            </Property>
          </Entry>
          <Entry>
            <IDInSource>10004799</IDInSource>
            <SourceID>ERP</SourceID>
            <Tag>Spare pump</Tag>
          </Entry>
        </Category>
      </Registry>
      <Registry>
        <ID>Trials</ID>
        <Category>
          <ID>Drafts</ID>
          <CategorySourceID>Site</CategorySourceID>
        </Category>
      </Registry>
      <CreateCIRID>true</CreateCIRID>
    </CreateRegistry>
  </DataArea>
</ProcessRegistry>
