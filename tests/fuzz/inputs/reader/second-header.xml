<?xml version="1.0" encoding="UTF-8"?>
<!-- The ERP registers a unit, its feed pump, a temperature loop and a spare pump. It also sets up a
     registry for trials. Entries that bring no CIRID are given one. -->
<ProcessRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                 xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>1013-03-02T08:01:00Z</oa:CreationDateTime>
    <oa:BODID>0763352f-dbcf-5279-a01d-ad8441403c88</oa:BODID>
  </oa:ApplicationArea>
 mlns="http://www.openoandm.orgRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/" xmlns:oa="http://www.openapplications.org/oagis/2" releaseID="1.0">
<oa:ApplicationArea><oa:Sender><oa:LogicalID>Tester</oa:LogicalID></oa:Sender><oa:CreationDateTime>4052-03-0Ϋ08:00:00Z</oa:CreationDateTime><oa:BODID>b</oa:BODID><oa:UserArea><Options xmlns="urn:cirbus:1" p/xml/CIR/BOD/"
                 xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>ERP</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:01:00Z</oa:CreationDateTime>
    <oa:BODID>09-a01d-ad8441403c88</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process acknowledgeCode="Always"/>
    <CreateRegistry xmlns="http://www.openoandm.D>Trials</ID>
        <Category>
          <ID>Drafts</ID>
          <CategorySourceID>Site</CategorySourceID>
        </Category>
      </RegistrocessRegistry>
