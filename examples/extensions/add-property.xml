<?xml version="1.0" encoding="UTF-8"?>
<!-- What would giving the feed pump one more property do? Without dryRun, this does it. -->
<ProcessRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                 xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:02:00Z</oa:CreationDateTime>
    <oa:BODID>23fb1b81-df17-5c25-8830-f4a0d9dcbee6</oa:BODID>
    <oa:UserArea>
      <Options xmlns="urn:cirbus:1" onDuplicate="update" returnCIRIDs="true" dryRun="true"/>
    </oa:UserArea>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process/>
    <CreateRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Registry>
        <ID>Plant</ID>
        <Category>
          <ID>Equipment</ID>
          <CategorySourceID>Site</CategorySourceID>
          <Entry>
            <IDInSource>10004711</IDInSource>
            <SourceID>ERP</SourceID>
            <Property>
              <ID>Seal</ID>
              <PropertyValue>
                <Value>mechanical</Value>
              </PropertyValue>
            </Property>
          </Entry>
        </Category>
      </Registry>
      <CreateCIRID>false</CreateCIRID>
    </CreateRegistry>
  </DataArea>
</ProcessRegistry>
